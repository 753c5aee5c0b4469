import { DAY } from '../../model/durations.ts';
import { json, urlOf } from '../client.ts';
import { type Child, h } from '../dom.ts';
import { formatCount, formatPeriod, formatUnit } from '../format.ts';
import { live } from '../live/latest.ts';
import { caveat, latestOnly, loading, show } from '../notices.ts';
import { receipt } from '../receipt.ts';
import { hrefOf, noteInAddress } from '../route.ts';
import { remember } from '../settings.ts';
import { downloads } from './downloads.ts';
import { followGestures } from './gestures.ts';
import { Plot } from './plot.ts';
import { barInterval, chartPath, dataPath, longestSpan, pointsFor, recordLength } from './requests.ts';
import type { Series, SeriesData } from './shapes.ts';
import { formatSpan, lengthOf, type Span, spanAround } from './span.ts';
import { toolbar } from './toolbar.ts';

/** A gesture asks for data once it has rested this long. */
const REST_MILLISECONDS = 180;
/** A first week with fewer values, such as one of monthly means, gives way to a year. */
const FEW_VALUES = 3;
/** A record of this length is offered a climate trend. */
const LONG_RECORD = 3650 * DAY;

/** A chart that fetches what its span and width need. `onMove` hears of each span that the visitor chooses. */
export function chartCard(
  series: Series,
  asked: Span | undefined,
  onMove: (span: Span) => void,
  signal: AbortSignal,
): HTMLElement {
  const latest = (): number => series.lastValue?.timestamp ?? Date.now();
  const around = (time: number, share: number, length: number): Span =>
    spanAround(time, share, length, longestSpan(series));
  takeLatestValue(series);
  let span = around(asked?.end ?? latest(), 1, asked ? lengthOf(asked) : 7 * DAY);
  let mayWiden = !asked;
  let hasDetails = false;
  let resting: number | undefined;
  const nextSignal = latestOnly(signal);
  const plot = new Plot(series, span, signal);
  const title = h('h2', {}, titleOf(series, span));
  const period = h('p.hint');
  const note = h('p.empty', { role: 'status' });
  const request = h('div.stack', {}, loading('values'));
  const tools = toolbar(series, () => span, move);

  function showSpan(): void {
    plot.setSpan(span);
    period.textContent = formatPeriod(span.start, span.end);
    tools.update();
  }

  function move(time: number, share: number, length: number): void {
    span = around(time, share, length);
    mayWiden = false;
    onMove(span);
    showSpan();
    nextSignal();
    request.ariaBusy = 'true';
    clearTimeout(resting);
    resting = setTimeout(reload, REST_MILLISECONDS);
  }

  /** A chart that shows the latest value goes on showing it. */
  function followLatest(): void {
    const [before, wasWhole] = [latest(), lengthOf(span) === recordLength(series)];
    if (!takeLatestValue(series) || before > span.end || latest() < span.start) return;
    if (latest() > span.end) span = around(latest(), 1, wasWhole ? recordLength(series) : lengthOf(span));
    showSpan();
    reload();
  }

  async function load(latestSignal: AbortSignal): Promise<Child[]> {
    // The card may not be on the page yet.
    const points = pointsFor(plot.element.clientWidth || Math.min(innerWidth, 1000));
    const onProgress = (done: number): void => {
      note.textContent = `Reading these years from the server: ${Math.round(100 * done)} %`;
    };
    note.textContent = '';
    const call = { path: chartPath(series, span, points), onProgress };
    const [body, exchange] = await json<SeriesData & Record<string, SeriesData>>(call, latestSignal).finally(() => {
      note.textContent = '';
    });
    const data = body[series.id] ?? body;
    if (mayWiden && data.values.length < FEW_VALUES && series.lastValue) {
      mayWiden = false;
      span = around(latest(), 1, 365 * DAY);
      showSpan();
      return load(latestSignal);
    }
    const isSummed = barInterval(series, span) !== undefined;
    // A cached answer may not have the latest correction.
    const last = data.values.at(-1);
    if (!isSummed && last && last.timestamp === series.lastValue?.timestamp) Object.assign(last, series.lastValue);
    plot.setData(data, (2 * lengthOf(span)) / points);
    title.textContent = titleOf(series, span);
    hasDetails = data.values.some(({ quality, timestart }) => quality || (timestart && !isSummed));
    if (data.values.every(({ value, detectionLimit }) => value === null && !detectionLimit)) {
      note.textContent = 'No values in this period';
    }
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
  live.addEventListener('change', followLatest, { signal });
  showSpan();
  reload();
  return h(
    'section.card.stack.chart',
    {},
    h('div.row.spread', {}, h('div.title', {}, title, period), tools.element),
    h('div.canvas', {}, plot.element, note),
    h(
      'div.row.spread',
      {},
      plot.legend,
      recordLength(series) >= LONG_RECORD && h('a', { href: hrefOf(['climate', 'series', series.id]) }, 'Trend'),
      downloads(series, () => ({ span, hasDetails }), request, signal),
    ),
    request,
  );
}

/** Brings a series' last value up to date, and says whether that changed it. */
function takeLatestValue(series: Series): boolean {
  const { timestamp, value = null, quality, detectionLimit } = live.gauge(series.id) ?? {};
  const known = series.lastValue;
  if (typeof timestamp !== 'number' || timestamp < (known?.timestamp ?? -Infinity)) return false;
  series.lastValue = { timestamp, value, quality, detectionLimit };
  return timestamp !== known?.timestamp || value !== known.value;
}

function titleOf(series: Series, span: Span): string {
  const sum = barInterval(series, span)?.replace('by', 'sum per ').toLowerCase();
  const notes = [formatUnit(series.uom), sum].filter(Boolean).join(', ');
  return `${series.parameters.phenomenon.label}${notes && ` (${notes})`}`;
}
