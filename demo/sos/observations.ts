import { ALL_TIME, countOf, extentOf, type Period, runsOf, type Series, spanOf } from '../data/dataset.ts';
import { dataArray, measurements, type Slice, waterMl } from './encodings.ts';
import { SosException } from './exception.ts';
import type { TimeFilter } from './filters.ts';
import type { Context, Format, Restrictions } from './holdings.ts';
import { declare, documentOf, NAMESPACES, type Pieces } from './markup.ts';
import type { SosRequest } from './request.ts';

const MERGE = 'MergeObservationsIntoDataArray';

/** The first is the default. */
export function responseFormats(formats: readonly Format[]): string[] {
  return [
    ...(formats.includes('om2') || formats.includes('array') ? [NAMESPACES.om] : []),
    ...(formats.includes('waterml2') ? [NAMESPACES.wml2] : []),
  ];
}

function encodingFor(request: SosRequest, formats: readonly Format[]): (slice: Slice) => Pieces {
  const offered = responseFormats(formats);
  if ((request.optional('responseFormat', offered) ?? offered[0]) === NAMESPACES.wml2) return waterMl;
  // A server without the extension ignores the parameter.
  const merged = formats.includes('array') && request.optional(MERGE)?.toLowerCase() === 'true';
  return merged || !formats.includes('om2') ? dataArray : measurements;
}

/** The instant that `first` or `latest` means for these series. */
function extreme(word: 'first' | 'latest', series: readonly Series[], now: number): Period[] {
  const time = spanOf(series.flatMap((one) => extentOf(one, now) ?? []))?.[word === 'first' ? 'start' : 'end'];
  return time === undefined ? [] : [{ start: time, end: time }];
}

function periodsOf(filters: TimeFilter[], series: readonly Series[], now: number): Period[] {
  if (filters.length === 0) return [ALL_TIME];
  return filters.flatMap((filter) => (typeof filter === 'string' ? extreme(filter, series, now) : filter));
}

/** Several temporal filters select their union, each observation once. */
function matchingRuns(series: Series, periods: Period[], now: number): Period[] {
  const runs: Period[] = [];
  let covered = -Infinity;
  for (const { start, end } of periods.toSorted((a, b) => a.start - b.start)) {
    // A total is during a period only if all of its own period is.
    const first = series.isTotal && start < end ? start + series.step : start;
    runs.push(...runsOf(series, { start: Math.max(first, covered + 1), end }, now));
    covered = Math.max(covered, end);
  }
  return runs;
}

function checkSize(slices: Slice[], { maxSeries = Infinity, maxValues }: Restrictions): void {
  const values = (): number => slices.reduce((sum, { series, runs }) => sum + countOf(series, runs), 0);
  if (slices.length > maxSeries || (maxValues !== undefined && values() > maxValues)) {
    throw new SosException('ResponseExceedsSizeLimit', undefined, 'The answer would be too large. Ask for less.');
  }
}

export function getObservation(request: SosRequest, context: Context): Pieces {
  const { holdings, formats, now, overallExtrema } = context;
  const selected = holdings.select(request);
  const encode = encodingFor(request, formats);
  const { language, times } = request;
  const overall = overallExtrema ? periodsOf(times, selected, now) : undefined;
  const slices = selected.flatMap((series, index): Slice[] => {
    const runs = matchingRuns(series, overall ?? periodsOf(times, [series], now), now);
    const span = spanOf(runs);
    return span ? [{ series, runs, span, language, id: index + 1 }] : [];
  });
  checkSize(slices, context);

  const namespaces = declare('sos', 'om', 'gml', 'swe', 'wml2', 'xlink', 'xsi');
  return documentOf('sos:GetObservationResponse', namespaces, slices.values().flatMap(encode));
}
