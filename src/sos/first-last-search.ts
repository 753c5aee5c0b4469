import type { WrittenPoint } from '../geo/locate.ts';
import type { Sample, TimeWindow } from '../model/columns.ts';
import { HOUR } from '../model/durations.ts';
import type { SeriesEnds } from '../model/series-source.ts';
import type { Period } from './metadata/gml.ts';
import type { Role } from './observations/names.ts';
import { halves } from './windows.ts';

/** What one look showed of a series. */
export interface Finding {
  procedure?: string | undefined;
  feature?: string | undefined;
  featureLabel?: string | undefined;
  point?: WrittenPoint | undefined;
  uom?: string | undefined;
  nonNumeric?: string | undefined;
  first?: Sample | undefined;
  last?: Sample | undefined;
  /** Its values cannot be told apart or trusted. */
  isUnsound?: true | undefined;
  /** The milliseconds between its values. */
  spacing?: number | undefined;
  /** Those of its values that look like fill values. */
  fillers?: number[] | undefined;
  periodMilliseconds?: number | undefined;
  ignoredFilters?: Role[] | undefined;
}

export type End = 'first' | 'last';
/** Gives `undefined` when no more may be asked. */
export type Look = (window: TimeWindow) => Promise<Finding[] | 'too many' | undefined>;

const GROWTH = 32;
const MAX_LOOKS = 24;
/** Where a series may begin if its server does not say. */
const DAWN = Date.UTC(1700, 0);

/**
 * Finds the values nearest to one end of a range without fetching all of them: the windows start short and grow.
 * `known` is where the values are believed to lie. Gives an empty list if there are none, and `undefined` if the
 * search was not finished.
 */
export async function searchEnd(
  look: Look,
  end: End,
  known: Period,
  until: number,
  longest = Number.POSITIVE_INFINITY,
): Promise<Finding[] | undefined> {
  const windows = growingWindows(end, known, until);
  let onlyMissing: Finding[] | undefined;
  for (let looks = 0; looks < MAX_LOOKS; looks++) {
    let window = windows.shift();
    if (!window) return onlyMissing ?? [];
    if (window.end - window.start > longest) {
      const cut = end === 'last' ? window.end - longest : window.start + longest + 1;
      const [early, late] = [
        { start: window.start, end: cut - 1 },
        { start: cut, end: window.end },
      ];
      windows.unshift(end === 'last' ? early : late);
      window = end === 'last' ? late : early;
    }
    const seen = await look(window);
    if (seen === 'too many') {
      const parts = halves(window);
      if (!parts) break;
      windows.unshift(...(end === 'last' ? parts.reverse() : parts));
    } else if (!seen) break;
    else if (showsEnd(seen, end)) return seen;
    else if (seen.length) onlyMissing = seen;
  }
  return onlyMissing;
}

/** Values that are all missing show that a series exists, but its outermost measurement lies further in. */
export function showsEnd(seen: Finding[], end: End): boolean {
  return seen.some((finding) => finding[end] || finding.nonNumeric || finding.isUnsound);
}

/** Each holds the one before, since a value that stands for a period is found only if all of that fits in. */
function growingWindows(end: End, known: Period, until: number): TimeWindow[] {
  const { start = DAWN } = known;
  const whole = { start, end: Math.max(start, until) };
  if (end === 'first' && known.start === undefined) return [whole];
  const anchor = Math.min(known.end ?? until, until);
  const windows: TimeWindow[] = [];
  for (let reach = HOUR; reach < (end === 'last' ? anchor : until) - start; reach *= GROWTH) {
    windows.push(end === 'last' ? { start: anchor - reach, end: until } : { start, end: start + reach });
  }
  return [...windows, whole];
}

export function noteEnd(series: SeriesEnds & Pick<Finding, 'nonNumeric'>, finding: Finding, end: End): void {
  if (end === 'first') series.firstValue = finding.first ?? series.firstValue;
  else {
    series.lastValue = finding.last ?? (finding.isUnsound || finding.nonNumeric ? undefined : series.lastValue);
    series.nonNumeric = finding.nonNumeric;
  }
  // If the unit has changed over the years, today's is the series'.
  series.uom = end === 'last' ? (finding.uom ?? series.uom) : (series.uom ?? finding.uom);
}
