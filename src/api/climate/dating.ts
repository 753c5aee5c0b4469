// Which day a value of a climate series counts for.

import { fitsInto, offsets } from '../../analysis/calendar.ts';
import { isSubDaily, monthIndexOf, startOfMonth, yearOf } from '../../analysis/climate-periods.ts';
import { type Columns, clipColumns, columnsOf, reorderColumns, type TimeWindow } from '../../model/columns.ts';
import { DAY, MINUTE } from '../../model/durations.ts';
import { noteAt } from '../../model/notes.ts';
import { countedTime, periodAt, pickColumns, spanAt } from '../../model/periods.ts';

/** Values on the local calendar. */
export interface Dated {
  /**
   * Ascending. Read as UTC, each time is the local day and month that its value counts for. `spans`, if there are
   * any, are the lengths of the periods.
   */
  columns: Columns;
  /** The same values in the same order, with the server's timestamps and periods. */
  stamped: Columns;
}

/** `hasTime` says that it was written with a time of day, and so names instants rather than local days. */
export type ClimateWindow = TimeWindow & { hasTime?: boolean | undefined };

/** The calendar is that of `timeZone`, or else of the offset that each time was written with. */
export function dated(stamped: Columns, window: ClimateWindow, timeZone?: string): Dated {
  const hasOffsets = timeZone ? timeZone !== 'UTC' : stamped.notes?.notes.some(({ offsetMinutes }) => offsetMinutes);
  if (!stamped.spans && !hasOffsets) {
    const clipped = clipColumns(stamped, window);
    return { columns: clipped, stamped: clipped };
  }
  const steadyAt = timeZone ? offsets(timeZone) : undefined;
  const shifts = stamped.times.map(
    (_, index) =>
      steadyAt?.(countedTime(stamped, index)).offset ?? (noteAt(stamped, index).offsetMinutes ?? 0) * MINUTE,
  );
  const dates = shifts.map((shift, index) => dateOf(stamped, index, shift));
  const lengths = stamped.spans?.map((_, index) => lengthOf(stamped, index));

  const compared = window.hasTime && isSubDaily(stamped) ? stamped.times : dates;
  const isKept = (index: number): boolean => {
    const time = compared[index] as number;
    return time >= window.start && time <= window.end && fitsInto(lengths?.[index] ?? 0, longestPeriodIn(window));
  };
  const kept = Uint32Array.from(dates.keys()).filter(isKept);
  if (lengths) {
    const inUtc = (index: number): number => (dates[index] as number) - (shifts[index] as number);
    kept.sort((a, b) => inUtc(a) - inUtc(b) || a - b);
  }
  const columns = reorderColumns(columnsOf(dates, stamped.values, lengths, stamped.notes), kept);
  const { times } = columns;
  // The hour that is repeated when clocks go back.
  for (let at = 1; at < times.length; at++) times[at] = Math.max(times[at] as number, times[at - 1] as number);
  return { columns, stamped: pickColumns(stamped, kept) };
}

/** The values for which `keep` holds, in both forms. */
export function filterDated({ columns, stamped }: Dated, keep: (index: number) => boolean): Dated {
  const kept = Uint32Array.from(columns.times.keys()).filter(keep);
  if (kept.length === columns.times.length) return { columns, stamped };
  const picked = pickColumns(stamped, kept);
  return { columns: columns === stamped ? picked : reorderColumns(columns, kept), stamped: picked };
}

/** An instant asks for the value that is dated by it, however long its period. */
function longestPeriodIn({ start, end }: TimeWindow): number {
  return start === end ? Infinity : end + 1 - start;
}

/** A period at the edge of an answer, of which one end is not known, is taken to be as long as the one beside it. */
function lengthOf(columns: Columns, index: number): number {
  const span = spanAt(columns, index);
  if (Number.isFinite(span)) return Math.abs(span);
  const { times } = columns;
  return Math.abs((times[index - Math.sign(span)] ?? NaN) - (times[index] as number)) || 0;
}

/**
 * A period is dated by its start, or by a timestamp within it. Where that lies in another day, month or year than the
 * period's middle, as a winter's December does, it is dated by the start of the middle's day, month or year.
 */
function dateOf(columns: Columns, index: number, shift: number): number {
  const time = (columns.times[index] as number) + shift;
  const span = spanAt(columns, index);
  if (!span) return time;
  const length = lengthOf(columns, index);
  const period = periodAt(columns, index);
  const middle = period || !length ? countedTime(columns, index) + shift : time + (Math.sign(span) * length) / 2;
  const start = period ? period.start + shift : span > 0 ? time : -Infinity;
  const isWithin = period && time > start && time < period.end + shift;
  if (!fitsInto(length, 366 * DAY)) return isWithin ? time : period ? start : time;

  const unit = unitAround(middle, length);
  if (isWithin && unitAround(time, length) === unit) return time;
  // Of a period that is no whole unit and has no known start, the middle is the best guess.
  const isUnit = length >= 27 * DAY || Math.abs(length - DAY) < DAY / 10;
  return start === -Infinity && !isUnit ? Math.floor(middle) : Math.max(start, unit);
}

/** The start of the day, month or year, whichever suits a period of this length. */
function unitAround(time: number, length: number): number {
  if (length < 2 * DAY) return Math.floor(time / DAY) * DAY;
  return startOfMonth(length < 270 * DAY ? monthIndexOf(time) : 12 * yearOf(time));
}
