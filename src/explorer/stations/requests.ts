import { DAY, HOUR } from '../../model/durations.ts';
import { encode } from '../client.ts';
import { timeZone } from '../format.ts';
import { settings } from '../settings.ts';
import type { Series } from './shapes.ts';
import { formatSpan, lengthOf, type Span, wholeIntervals } from './span.ts';

const INTERVALS = Object.entries({ byHour: HOUR, byDay: DAY, byWeek: 7 * DAY, byMonth: 30 * DAY, byYear: 365 * DAY });
const MAX_BARS = 400;

/** From the first value to the last, in whole seconds as spans are. 0 if that is not known. */
export function recordLength({ firstValue, lastValue }: Series): number {
  return firstValue && lastValue ? Math.ceil((lastValue.timestamp - firstValue.timestamp) / 1000) * 1000 : 0;
}

/** A chart zooms out to the whole record, unless the operator has limited every timespan. */
export function longestSpan(series: Series): number {
  return Math.max(settings.longestTimespan, settings.restrictsEveryTimespan ? 0 : recordLength(series));
}

/** What one bar sums up, if the series is drawn as bars. A long span gets longer bars than the configured ones. */
export function barInterval({ renderingHints }: Series, span: Span): string | undefined {
  if (renderingHints?.chartType !== 'bar') return undefined;
  const configured = renderingHints.properties?.interval ?? 'byDay';
  const first = INTERVALS.findIndex(([name]) => name === configured);
  return INTERVALS.slice(first).find(([, length]) => lengthOf(span) <= MAX_BARS * length)?.[0] ?? 'byYear';
}

export function dataPath({ id }: Series, span: Span, suffix = ''): string {
  return `api/v1/timeseries/${encode(id)}/getData${suffix}?timespan=${formatSpan(span)}`;
}

/** About one point for each pixel, in round numbers so that visitors share the cache. */
export function pointsFor(width: number): number {
  return Math.ceil(width / 200) * 200;
}

/** Whole bars, or the least and the greatest value of each stretch of time, so that no peak is lost. */
export function chartPath(series: Series, span: Span, points: number): string {
  const interval = barInterval(series, span);
  const longest = settings.restrictsEveryTimespan ? settings.longestTimespan : Infinity;
  const asked = interval ? wholeIntervals(span, interval, longest) : span;
  const reduction = interval
    ? `aggregate=sum&interval=${interval}&outputTimezone=${encode(timeZone)}`
    : `generalize=true&generalizing_algorithm=minmax&threshold=${points}`;
  return `${dataPath(series, asked)}&${reduction}&details=true${series.referenceValues?.length ? '&expanded=true' : ''}`;
}
