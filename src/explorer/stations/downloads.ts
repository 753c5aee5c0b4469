import { encode, send } from '../client.ts';
import { fill, h, icon, save } from '../dom.ts';
import { timeZone } from '../format.ts';
import { caveat, failure } from '../notices.ts';
import { receipt } from '../receipt.ts';
import { dataPath } from './requests.ts';
import type { Series } from './shapes.ts';
import type { Span } from './span.ts';

/** Buttons rather than links, since a link cannot carry the key. `report` shows each request. */
export function downloads(series: Series, current: () => Span, report: Element, signal: AbortSignal): HTMLElement {
  const download = async (suffix: string, button: HTMLButtonElement): Promise<void> => {
    const options = suffix === '.csv' ? '' : `&legend=true&outputTimezone=${encode(timeZone)}`;
    button.disabled = true;
    try {
      const exchange = await send({ path: dataPath(series, current(), suffix) + options }, signal);
      save(exchange.content, series.label + suffix);
      fill(report, caveat(exchange), receipt(exchange));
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
