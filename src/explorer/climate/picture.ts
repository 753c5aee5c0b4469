import { encode, send } from '../client.ts';
import { dataUrlOf, fill, h, icon, save } from '../dom.ts';
import { locale } from '../format.ts';
import { caveat, failure, latestOnly, loading, show } from '../notices.ts';
import { receipt } from '../receipt.ts';

const SMOOTHINGS = {
  LOESS_SMOOTHING: 'LOESS',
  MOVING_AVERAGE_5_YEARS: '5-year mean',
  MOVING_AVERAGE_11_YEARS: '11-year mean',
  NO_SMOOTHING: 'None',
};

export function smoothingSelect(chosen: string | null): HTMLSelectElement {
  const options = Object.entries(SMOOTHINGS).map(([value, name]) =>
    h('option', { value, selected: value === chosen }, name),
  );
  return h('select', {}, ...options);
}

export function labelled(label: string, control: HTMLElement): HTMLElement {
  return h('label', {}, h('span.hint', {}, label), control);
}

/** The chart that the climate API draws for `path`, at the width and in the theme of the page. */
export function climatePicture(
  path: string,
  alt: string,
  signal: AbortSignal,
): { element: HTMLElement; load(query: Record<string, string>): void } {
  const element = h('div.card.stack.picture', {}, loading('the chart'));
  const nextSignal = latestOnly(signal);
  let query = '';
  let drawnWidth = 0;
  // In round numbers, so that visitors share the cache.
  const width = (): number => Math.max(300, Math.min(1200, Math.floor((element.clientWidth - 24) / 50) * 50));

  function draw(): void {
    if (!query || !element.clientWidth) return;
    drawnWidth = width();
    const latest = nextSignal();
    const look = `width=${drawnWidth}&height=400&theme=${document.documentElement.dataset.theme}&locale=${locale}`;
    show(element, latest, async () => {
      const exchange = await send({ path: `${path}.svg?${query}&${look}` }, latest);
      const report = h('div.stack', {}, caveat(exchange), receipt(exchange));
      const download = async (): Promise<void> => {
        try {
          const values = await send({ path: `${path}?${query}` }, signal);
          save(values.content, `${alt}.json`);
          fill(report, caveat(values), receipt(values));
        } catch (thrown) {
          fill(report, failure(thrown));
        }
      };
      const button = h('button.small', { type: 'button', onclick: download }, icon('download'), 'JSON');
      return [h('img', { src: await dataUrlOf(exchange.content), alt }), button, report];
    });
  }

  const resizing = new ResizeObserver(() => width() === drawnWidth || draw());
  resizing.observe(element);
  signal.addEventListener('abort', () => resizing.disconnect());
  addEventListener('themechange', draw, { signal });
  return {
    element,
    load(parameters) {
      query = Object.entries(parameters)
        .map(([name, value]) => `${name}=${encode(value)}`)
        .join('&');
      draw();
    },
  };
}
