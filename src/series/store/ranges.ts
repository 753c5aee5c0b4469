import type { CacheSettings } from '../../config/limits.ts';
import type { TimeWindow } from '../../model/columns.ts';

/** The list is stored in one row, which holds 2 MB. */
const MAX_RANGES = 500;

/** A stretch of time whose values are all stored. */
export interface Range extends TimeWindow {
  fetchedAt: number;
  /** Values may still arrive here, so it expires sooner. */
  recent: boolean;
}

export function overlaps(a: TimeWindow, b: TimeWindow): boolean {
  return a.start <= b.end && b.start <= a.end;
}

/** The parts of the window that none of the others covers, ascending. */
export function gapsIn(window: TimeWindow, covered: readonly TimeWindow[]): TimeWindow[] {
  const gaps: TimeWindow[] = [];
  let start = window.start;
  for (const next of covered.filter((other) => overlaps(other, window)).sort((a, b) => a.start - b.start)) {
    if (next.start > start) gaps.push({ start, end: next.start - 1 });
    start = Math.max(start, next.end + 1);
  }
  return start <= window.end ? [...gaps, { start, end: window.end }] : gaps;
}

export interface Freshness {
  /** What is not stored, or is past its age. */
  gaps: TimeWindow[];
  /** The same, and what is past half its age. */
  ageing: TimeWindow[];
  freshUntil: number;
}

export function freshnessOf(ranges: readonly Range[], window: TimeWindow, cache: CacheSettings): Freshness {
  const reaches = ({ fetchedAt, recent }: Range, shareOfAge: number): number =>
    fetchedAt + shareOfAge * (recent ? cache.recentSeconds : cache.historySeconds) * 1000;
  const touched = ranges.filter((range) => overlaps(range, window));
  const youngerThan = (shareOfAge: number): Range[] =>
    touched.filter((range) => reaches(range, shareOfAge) > Date.now());
  return {
    gaps: gapsIn(window, youngerThan(1)),
    ageing: gapsIn(window, youngerThan(0.5)),
    freshUntil: Math.min(...touched.map((range) => reaches(range, 1))),
  };
}

/** Joins the gaps that lie closest together until at most `most` are left. */
export function joinGaps(gaps: readonly TimeWindow[], most: number): TimeWindow[] {
  const distances = gaps.slice(1).map((gap, index) => ({ gap, distance: gap.start - (gaps[index] as TimeWindow).end }));
  const widest = distances.sort((a, b) => b.distance - a.distance).slice(0, most - 1);
  const joined: TimeWindow[] = [];
  for (const gap of gaps) {
    const last = joined.at(-1);
    if (last && !widest.some((kept) => kept.gap === gap)) last.end = gap.end;
    else joined.push({ ...gap });
  }
  return joined;
}

/**
 * Lays a new range over the others. Neighbouring history of about the same age becomes one range of the older age,
 * so that a series that is refreshed every minute keeps a short list. Of too many, the oldest are forgotten.
 */
export function withRange(ranges: readonly Range[], added: Range, ageTolerance: number): Range[] {
  const remains = ranges.flatMap((range) => gapsIn(range, [added]).map((part) => ({ ...range, ...part })));
  const merged: Range[] = [];
  for (const range of [...remains, { ...added }].sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    const joins = last && last.end + 1 === range.start && !last.recent && !range.recent;
    if (joins && Math.abs(last.fetchedAt - range.fetchedAt) <= ageTolerance) {
      last.end = range.end;
      last.fetchedAt = Math.min(last.fetchedAt, range.fetchedAt);
    } else merged.push(range);
  }
  if (merged.length <= MAX_RANGES) return merged;
  const kept = (range: Range): number => (overlaps(range, added) ? Number.MAX_SAFE_INTEGER : range.fetchedAt);
  const newest = new Set(merged.toSorted((a, b) => kept(a) - kept(b)).slice(-MAX_RANGES));
  return merged.filter((range) => newest.has(range));
}
