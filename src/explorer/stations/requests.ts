import { encode } from '../client.ts';
import { timeZone } from '../format.ts';
import type { Series } from './shapes.ts';
import { formatSpan, type Span } from './span.ts';

/** What one bar sums up, if the series is drawn as bars. */
export function barInterval({ renderingHints }: Series): string | undefined {
  return renderingHints?.chartType === 'bar' ? (renderingHints.properties?.interval ?? 'byDay') : undefined;
}

export function dataPath({ id }: Series, span: Span, suffix = ''): string {
  return `api/v1/timeseries/${encode(id)}/getData${suffix}?timespan=${formatSpan(span)}`;
}

/** About one point for each pixel, in round numbers so that visitors share the cache. */
export function reduction(series: Series, width: number): string {
  const interval = barInterval(series);
  const references = series.referenceValues?.length ? '&expanded=true' : '';
  if (interval) return `aggregate=sum&interval=${interval}&outputTimezone=${encode(timeZone)}${references}`;
  return `generalize=true&generalizing_algorithm=lttb&threshold=${Math.ceil(width / 200) * 200}${references}`;
}
