import { ALL_TIME, extentOf, type Period, runsOf, type Series, spanOf } from '../data/dataset.ts';
import { dataArray, measurements, type Slice, waterMl } from './encodings.ts';
import type { TimeFilter } from './filters.ts';
import type { Context, Format } from './holdings.ts';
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

function periodsOf(filter: TimeFilter, series: Series, now: number): Period[] {
  if (typeof filter !== 'string') return [filter];
  const time = extentOf(series, now)?.[filter === 'first' ? 'start' : 'end'];
  return time === undefined ? [] : [{ start: time, end: time }];
}

/** Several temporal filters select their union, each observation once. */
function matchingRuns(series: Series, filters: TimeFilter[], now: number): Period[] {
  const periods = filters.length > 0 ? filters.flatMap((filter) => periodsOf(filter, series, now)) : [ALL_TIME];
  const runs: Period[] = [];
  let covered = -Infinity;
  for (const { start, end } of periods.sort((a, b) => a.start - b.start)) {
    runs.push(...runsOf(series, { start: Math.max(start, covered + 1), end }, now));
    covered = Math.max(covered, end);
  }
  return runs;
}

export function getObservation(request: SosRequest, { holdings, formats, now }: Context): Pieces {
  const selected = holdings.select(request);
  const encode = encodingFor(request, formats);
  const { language, times } = request;

  function* observations(): Pieces {
    for (const [index, series] of selected.entries()) {
      const runs = matchingRuns(series, times, now);
      const span = spanOf(runs);
      if (span) yield* encode({ series, runs, span, language, id: index + 1 });
    }
  }

  const namespaces = declare('sos', 'om', 'gml', 'swe', 'wml2', 'xlink', 'xsi');
  return documentOf('sos:GetObservationResponse', namespaces, observations());
}
