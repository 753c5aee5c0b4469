import { type Columns, clipColumns, type TimeWindow } from '../model/columns.ts';
import { DAY } from '../model/durations.ts';
import { countedTime, periodAt, pickColumns } from '../model/periods.ts';
import { fitsInto } from './calendar.ts';

/** How far to look for periods beside a window without values: half a month. */
const BLIND_REACH = 16 * DAY;

/** The values that count for a window: instants in it, and periods that have their middle in it and are no longer. */
export function countedIn(columns: Columns, window: TimeWindow): Columns {
  if (!columns.spans) return clipColumns(columns, window);
  const kept = Uint32Array.from(columns.times.keys()).filter((index) => {
    const time = countedTime(columns, index);
    const { start = 0, end = 0 } = periodAt(columns, index) ?? {};
    return time >= window.start && time <= window.end && fitsInto(end - start, window.end + 1 - window.start);
  });
  return kept.length === columns.times.length ? columns : pickColumns(columns, kept);
}

/**
 * The times before and after a window in which values may be stamped that count for it, judged by those stamped within.
 * A series of instants has none, and neither has an edge that a period already reaches.
 */
export function marginsOf(
  within: Columns,
  { start, end }: TimeWindow,
): Partial<Record<'before' | 'after', TimeWindow>> {
  const { times, spans } = within;
  let [back, ahead] = times.length ? [0, 0] : [BLIND_REACH, BLIND_REACH];
  for (let index = 0; spans && index < times.length; index++) {
    if (!spans[index]) continue;
    const period = periodAt(within, index);
    const time = times[index] as number;
    const length = period ? period.end - period.start : BLIND_REACH;
    if (period ? period.end > time : (spans[index] as number) > 0) back = Math.max(back, length);
    if (period ? period.start < time : (spans[index] as number) < 0) ahead = Math.max(ahead, length);
  }
  if ((periodAt(within, 0)?.start ?? Infinity) <= start) back = 0;
  if ((periodAt(within, times.length - 1)?.end ?? -Infinity) >= end) ahead = 0;
  const most = end + 1 - start;
  return {
    ...(back && { before: { start: start - Math.min(back, most), end: start - 1 } }),
    ...(ahead && { after: { start: end + 1, end: end + Math.min(ahead, most) } }),
  };
}
