import { HOUR } from '../model/durations.ts';

export const INTERVALS = ['byHour', 'byDay', 'byWeek', 'byMonth'] as const;
export type Interval = (typeof INTERVALS)[number];

/** Epoch milliseconds from `start` up to, but without, `next`. */
interface CalendarSpan {
  start: number;
  next: number;
}

export function zoned(time: number, timeZone: string): Temporal.ZonedDateTime {
  return Temporal.Instant.fromEpochMilliseconds(Math.floor(time)).toZonedDateTimeISO(timeZone);
}

/** Finds the hour, day, week from Monday, or month around a time. It is quickest for ascending times. */
export function calendar(interval: Interval, timeZone: string): (time: number) => CalendarSpan {
  if (interval === 'byHour') return hours(timeZone);
  const length = { byDay: { days: 1 }, byWeek: { weeks: 1 }, byMonth: { months: 1 } }[interval];
  const startOf = (date: Temporal.PlainDate): number => date.toZonedDateTime(timeZone).epochMilliseconds;
  return (time) => {
    const date = zoned(time, timeZone).toPlainDate();
    const first = date.subtract({ days: { byDay: 1, byWeek: date.dayOfWeek, byMonth: date.day }[interval] - 1 });
    const next = startOf(first.add(length));
    // Where clocks go back across midnight, the old date shows again after the new one has begun.
    return next > time
      ? { start: startOf(first), next }
      : { start: next, next: startOf(first.add(length).add(length)) };
  };
}

/** A change of the clocks ends an hour, so the one that is repeated in autumn counts twice. */
function hours(timeZone: string): (time: number) => CalendarSpan {
  let steady: CalendarSpan = { start: 0, next: 0 };
  let offset = 0;
  return (time) => {
    if (time < steady.start || time >= steady.next) {
      const local = zoned(time, timeZone);
      offset = local.offsetNanoseconds / 1e6;
      steady = {
        start: zoned(time + 1, timeZone).getTimeZoneTransition('previous')?.epochMilliseconds ?? -Infinity,
        next: local.getTimeZoneTransition('next')?.epochMilliseconds ?? Infinity,
      };
    }
    const start = Math.floor((time + offset) / HOUR) * HOUR - offset;
    return { start: Math.max(start, steady.start), next: Math.min(start + HOUR, steady.next) };
  };
}
