import { type Columns, firstIndexFrom, type TimeWindow } from '../model/columns.ts';
import { DAY, HOUR } from '../model/durations.ts';
import { pickColumns } from '../model/periods.ts';

/** Buckets of time that are about equally long. */
export interface Buckets {
  /** Every bucket starts at a multiple of this: long ones at whole hours or days in UTC, which stored summaries fit. */
  step: number;
  /** Where the bucket of a time ends. */
  nextAfter(time: number): number;
}

/** The first and last value take two places, and each bucket two more. */
export function bucketsFor({ start, end }: TimeWindow, threshold: number): Buckets {
  const count = Math.max(1, Math.floor(threshold / 2) - 1);
  const step = [DAY, HOUR].find((length) => end - start >= 2 * length * count) ?? 1;
  const origin = Math.floor(start / step);
  const width = (Math.floor(end / step) + 1 - origin) / count;
  const startOf = (bucket: number): number => (bucket < count ? (origin + Math.ceil(bucket * width)) * step : Infinity);
  return {
    step,
    nextAfter(time) {
      let bucket = Math.floor((time / step - origin) / width);
      while (startOf(bucket) <= time) bucket++;
      return startOf(bucket);
    },
  };
}

/** At most `threshold` of the values, among them the least and the greatest of each bucket. 0 keeps all. */
export function minmax(columns: Columns, threshold: number): Columns {
  const { times } = columns;
  if (threshold === 0 || threshold >= times.length) return columns;
  return thinned(columns, bucketsFor({ start: times[0] as number, end: times.at(-1) as number }, threshold), threshold);
}

/** As `minmax`, for values that may have been cut down to `extremes` before. */
export function thinned(columns: Columns, { nextAfter }: Buckets, threshold: number): Columns {
  const kept = extremes(columns, nextAfter, threshold >= 4);
  if (kept.times.length <= threshold) return kept;
  return pickColumns(kept, [(kept.values[0] as number) > (kept.values[1] as number) ? 0 : 1]);
}

/**
 * Of each bucket the first of its least and of its greatest values, or its first missing value if it has nothing else.
 * The extremes of shorter buckets therefore give the same result as all values.
 */
export function extremes(columns: Columns, nextAfter: Buckets['nextAfter'], keepsEnds = true): Columns {
  const { times, values } = columns;
  const kept: number[] = [];
  const keep = (index: number): unknown => index > (kept.at(-1) ?? -1) && kept.push(index);
  if (keepsEnds && times.length) keep(0);
  for (let from = 0; from < times.length; ) {
    const to = firstIndexFrom(times, nextAfter(times[from] as number));
    let [least, greatest, min, max] = [from, from, Infinity, -Infinity];
    for (let at = from; at < to; at++) {
      const value = values[at] as number;
      if (value < min) {
        min = value;
        least = at;
      }
      if (value > max) {
        max = value;
        greatest = at;
      }
    }
    keep(Math.min(least, greatest));
    keep(Math.max(least, greatest));
    from = to;
  }
  if (keepsEnds) keep(times.length - 1);
  return pickColumns(columns, kept);
}
