import { DAY, HOUR } from '../model/durations.ts';

export const INTERVALS = ['byHour', 'byDay', 'byWeek', 'byMonth', 'byYear'] as const;
export type Interval = (typeof INTERVALS)[number];

/** Epoch milliseconds from `start` up to, but without, `next`. */
interface CalendarSpan {
  start: number;
  next: number;
}

/** Finds the interval around a time. */
export type Calendar = (time: number) => CalendarSpan;

const LONGEST: Record<Interval, number> = {
  byHour: HOUR,
  byDay: DAY,
  byWeek: 7 * DAY,
  byMonth: 31 * DAY,
  byYear: 366 * DAY,
};

/** Whether a period is no longer than `available`, but for a change of the clocks or a logger's jitter. */
export function fitsInto(length: number, available: number): boolean {
  return length <= available + Math.min(available / 20, 2 * HOUR);
}

export function fitsInterval(length: number, interval: Interval): boolean {
  return fitsInto(length, LONGEST[interval]);
}

export function zoned(time: number, timeZone: string): Temporal.ZonedDateTime {
  return Temporal.Instant.fromEpochMilliseconds(Math.floor(time)).toZonedDateTimeISO(timeZone);
}

/** A time between two changes of the clocks. */
interface OffsetSpan extends CalendarSpan {
  offset: number;
}

/** Finds a zone's offset at a time. Temporal is slow, so it is asked only when the clocks have changed. */
export function offsets(timeZone: string): (time: number) => OffsetSpan {
  let offsetSpan: OffsetSpan = { start: 0, next: 0, offset: 0 };
  return (time) => {
    if (time >= offsetSpan.start && time < offsetSpan.next) return offsetSpan;
    const local = zoned(time, timeZone);
    offsetSpan = {
      start: zoned(time + 1, timeZone).getTimeZoneTransition('previous')?.epochMilliseconds ?? -Infinity,
      next: local.getTimeZoneTransition('next')?.epochMilliseconds ?? Infinity,
      offset: local.offsetNanoseconds / 1e6,
    };
    return offsetSpan;
  };
}

/** Finds the hour, day, week from Monday, month or year around a time. It is quickest for ascending times. */
export function calendar(interval: Interval, timeZone: string): Calendar {
  const steadyAt = offsets(timeZone);
  return (time) => {
    const offsetSpan = steadyAt(time);
    const [first, following] = onWallClock(time + offsetSpan.offset, interval);
    const [start, next] = [first - offsetSpan.offset, following - offsetSpan.offset];
    // A change of the clocks ends an hour, so the one that is repeated in autumn counts twice.
    if (interval === 'byHour')
      return { start: Math.max(start, offsetSpan.start), next: Math.min(next, offsetSpan.next) };
    if (start - DAY > offsetSpan.start && next < offsetSpan.next) return { start, next };

    const startOf = (wallClock: number): number =>
      zoned(wallClock, 'UTC').toPlainDate().toZonedDateTime(timeZone).epochMilliseconds;
    const end = startOf(following);
    // Where clocks go back across midnight, the old date shows again after the new one has begun.
    return end > time
      ? { start: startOf(first), next: end }
      : { start: end, next: startOf(onWallClock(following, interval)[1]) };
  };
}

/** The start of the interval and of the next, on a clock that never changes. */
function onWallClock(time: number, interval: Interval): [number, number] {
  if (interval === 'byMonth' || interval === 'byYear') {
    const date = new Date(time);
    const [month, months] = interval === 'byMonth' ? [date.getUTCMonth(), 1] : [0, 12];
    // Date.UTC would take the years 0 to 99 for 1900 to 1999.
    const startOf = (index: number): number => new Date(0).setUTCFullYear(date.getUTCFullYear(), index, 1);
    return [startOf(month), startOf(month + months)];
  }
  const length = LONGEST[interval];
  // 5 January 1970 was a Monday.
  const start = Math.floor((time - 4 * DAY) / length) * length + 4 * DAY;
  return [start, start + length];
}

/** Such as `Europe/Berlin` or `UTC+01:00`. */
export function zoneName(timeZone: string): string {
  return zoned(0, timeZone).timeZoneId.replace(/^[+-]/, 'UTC$&');
}
