import { encode } from '../client.ts';
import { timeZone } from '../format.ts';
import { settings } from '../settings.ts';
import type { Series } from './shapes.ts';
import { formatSpan, type Span, wholeIntervals } from './span.ts';

/** What one bar sums up, if the series is drawn as bars. */
export function barInterval({ renderingHints }: Series): string | undefined {
  return renderingHints?.chartType === 'bar' ? (renderingHints.properties?.interval ?? 'byDay') : undefined;
}

export function dataPath({ id }: Series, span: Span, suffix = ''): string {
  return `api/v1/timeseries/${encode(id)}/getData${suffix}?timespan=${formatSpan(span)}`;
}

/** Whole bars, or about one point for each pixel, in round numbers so that visitors share the cache. */
export function chartPath(series: Series, span: Span, width: number): string {
  const interval = barInterval(series);
  const asked = interval ? wholeIntervals(span, interval, settings.longestTimespan) : span;
  const reduction = interval
    ? `aggregate=sum&interval=${interval}&outputTimezone=${encode(timeZone)}`
    : `generalize=true&generalizing_algorithm=lttb&threshold=${Math.ceil(width / 200) * 200}`;
  return `${dataPath(series, asked)}&format=flot&${reduction}${series.referenceValues?.length ? '&expanded=true' : ''}`;
}
