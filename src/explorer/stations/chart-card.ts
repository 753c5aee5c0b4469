import { DAY } from '../../model/durations.ts';
import { json, urlOf } from '../client.ts';
import { type Child, h } from '../dom.ts';
import { formatCount, formatPeriod } from '../format.ts';
import { caveat, latestOnly, loading, show } from '../notices.ts';
import { receipt } from '../receipt.ts';
import { noteInAddress } from '../route.ts';
import { remember, settings } from '../settings.ts';
import { downloads } from './downloads.ts';
import { followGestures } from './gestures.ts';
import { Plot } from './plot.ts';
import { barInterval, chartPath, dataPath } from './requests.ts';
import type { Series, SeriesData } from './shapes.ts';
import { formatSpan, lengthOf, type Span, spanAround } from './span.ts';
import { presetsFor, toolbar } from './toolbar.ts';

/** A gesture asks for data once it has rested this long. */
const REST_MILLISECONDS = 180;
/** A first week with fewer values, such as one of monthly means, gives way to a longer span. */
const FEW_VALUES = 3;

/** A chart that fetches what its span and width need. `onMove` hears of each span that the visitor chooses. */
export function chartCard(
  series: Series,
  asked: Span | undefined,
  onMove: (span: Span) => void,
  signal: AbortSignal,
): HTMLElement {
  const { longestTimespan } = settings;
  const latest = series.lastValue?.timestamp ?? Date.now();
  let span = spanAround(asked?.end ?? latest, 1, asked ? lengthOf(asked) : 7 * DAY, longestTimespan);
  let mayWiden = !asked;
  let resting: number | undefined;
  const nextSignal = latestOnly(signal);
  const plot = new Plot(series, span, signal);
  const period = h('p.hint');
  const empty = h('p.empty', { hidden: true }, 'No values in this period');
  const request = h('div.stack', {}, loading('values'));
  const tools = toolbar(series, () => span, move);

  function showSpan(): void {
    plot.setSpan(span);
    period.textContent = formatPeriod(span.start, span.end);
    tools.update();
  }

  function move(time: number, share: number, length: number): void {
    span = spanAround(time, share, length, longestTimespan);
    mayWiden = false;
    onMove(span);
    showSpan();
    nextSignal();
    request.ariaBusy = 'true';
    clearTimeout(resting);
    resting = setTimeout(reload, REST_MILLISECONDS);
  }

  async function load(latestSignal: AbortSignal): Promise<Child[]> {
    // The card may not be on the page yet.
    const width = plot.element.clientWidth || Math.min(innerWidth, 1000);
    const path = chartPath(series, span, width);
    const [body, exchange] = await json<SeriesData & Record<string, SeriesData>>({ path }, latestSignal);
    const data = body[series.id] ?? body;
    if (mayWiden && data.values.length < FEW_VALUES && series.lastValue) {
      mayWiden = false;
      span = spanAround(latest, 1, presetsFor(series).at(-1)?.[1] ?? longestTimespan, longestTimespan);
      showSpan();
      return load(latestSignal);
    }
    plot.setData(data);
    empty.hidden = data.values.some(([, value]) => value !== null);
    remember('sessionStorage', 'series', urlOf(dataPath(series, span)));
    return [caveat(exchange), receipt(exchange, formatCount(data.values.length, 'point'))];
  }

  function reload(): void {
    if (signal.aborted) return;
    noteInAddress({ series: series.id, ...((asked || resting) && { timespan: formatSpan(span) }) });
    const latestSignal = nextSignal();
    show(request, latestSignal, () => load(latestSignal));
  }

  followGestures(plot.area, () => span, move);
  showSpan();
  reload();
  return h(
    'section.card.stack.chart',
    {},
    h('div.row.spread', {}, h('div.title', {}, h('h2', {}, titleOf(series)), period), tools.element),
    h('div.canvas', {}, plot.element, empty),
    h(
      'div.row.spread',
      {},
      plot.legend,
      downloads(series, () => span, request, signal),
    ),
    request,
  );
}

function titleOf(series: Series): string {
  const sum = barInterval(series)?.replace('by', 'sum per ').toLowerCase();
  const notes = [series.uom, sum].filter(Boolean).join(', ');
  return `${series.parameters.phenomenon.label}${notes && ` (${notes})`}`;
}
