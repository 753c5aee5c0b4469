import { type Exchange, encode, send } from '../client.ts';
import { fill, h, icon, save } from '../dom.ts';
import { locale, timeZone } from '../format.ts';
import { listSeparator } from '../locale.ts';
import { caveat, failure } from '../notices.ts';
import { receipt } from '../receipt.ts';
import { settings } from '../settings.ts';
import { dataPath } from './requests.ts';
import type { Series } from './shapes.ts';
import { partsOf, type Span } from './span.ts';

/** What the chart shows now. */
interface Shown {
  span: Span;
  hasDetails: boolean;
}

/** Buttons rather than links, since a link cannot carry the key. `report` shows each request. */
export function downloads(series: Series, current: () => Shown, report: Element, signal: AbortSignal): HTMLElement {
  const download = async (suffix: string, button: HTMLButtonElement): Promise<void> => {
    button.disabled = true;
    try {
      const exchanges: Exchange[] = [];
      for (const path of pathsFor(series, current(), suffix)) exchanges.push(await send({ path }, signal));
      const [first, ...others] = exchanges as [Exchange, ...Exchange[]];
      const rows = others.map(async ({ content }) => (await content.text()).replace(/^[^\n]*\n/, ''));
      save(new Blob([first.content, ...(await Promise.all(rows))]), series.label + suffix);
      fill(report, exchanges.map(caveat).find(Boolean), receipt(others.at(-1) ?? first));
    } catch (thrown) {
      fill(report, failure(thrown));
    }
    button.disabled = false;
  };
  const buttons = ['CSV', 'PNG', 'PDF'].map((name) => {
    const button = h('button.small', { type: 'button' }, icon('download'), name);
    button.onclick = () => download(`.${name.toLowerCase()}`, button);
    return button;
  });
  return h('div.row', {}, ...buttons);
}

/** A CSV file is made for the visitor's Excel. It holds every value, so a long span takes several requests. */
function pathsFor(series: Series, { span, hasDetails }: Shown, suffix: string): string[] {
  const local = `&timezone=${encode(timeZone)}&locale=${locale}`;
  if (suffix !== '.csv') return [`${dataPath(series, span, suffix)}${local}&legend=true`];
  const options = `&layout=wide&bom=true&tokenSeparator=${encode(listSeparator(locale))}${hasDetails ? '&details=true' : ''}`;
  return partsOf(span, settings.longestTimespan).map((part) => dataPath(series, part, suffix) + local + options);
}
