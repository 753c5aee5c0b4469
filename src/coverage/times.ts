import { DAY } from '../model/durations.ts';
import { quote, unreadable } from '../model/error.ts';

/** A time of a coverage, whose calendar may be a model's. */
export interface CoverageTime {
  time: number;
  /** The days by which a date that the Gregorian calendar lacks was moved back to the end of its month. */
  movedDays: number;
  offsetMinutes: number;
  /** The day of the month that was written, if the time was rounded up to the midnight that ends it. */
  endedDay?: number;
}

const TIME =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?)?)?)? ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?$/i;
/** Servers compute times from fractions of days, and write 23:59:59.999 for midnight. */
const ROUNDING_SECONDS = 0.05;
const MINUTE = 60_000;

/** Field by field: `Date` would turn the 30 February of a 360-day calendar into a day in March. */
export function readTime(text: string): CoverageTime {
  const match = TIME.exec(text);
  const field = (index: number, absent = 0): number => Number(match?.[index] ?? absent);
  const [year, month, day] = [field(1), field(2, 1), field(3, 1)];
  const [hour, minute, written] = [field(4), field(5), field(6)];
  if (!match || month < 1 || month > 12 || day < 1 || day > 31 || hour > 24 || minute > 59 || written >= 61) {
    throw unreadable(`The time ${quote(text)} is no ISO 8601 time.`);
  }
  const second = written < ROUNDING_SECONDS ? 0 : written > 60 - ROUNDING_SECONDS ? 60 : written;
  const date = new Date(0);
  date.setUTCFullYear(year, month, 0);
  const movedDays = Math.max(0, day - date.getUTCDate());
  const offsetMinutes = (match[7] === '-' ? -1 : 1) * (field(8) * 60 + field(9));
  const clock = (hour * 60 + minute) * MINUTE + Math.round(second * 1000);
  const time = date.setUTCDate(day - movedDays) + clock - offsetMinutes * MINUTE;
  return { time, movedDays, offsetMinutes, ...(clock === DAY && { endedDay: day }) };
}

/**
 * The midnight that ends a day late in a month. Which day it begins depends on the calendar, which servers do not
 * name: 30 January is followed by 1 February in a calendar of 360 days. The next value's time shows that, too.
 */
export function midnightAfter(
  { time, offsetMinutes, endedDay = 0 }: CoverageTime,
  nextTime: number | undefined,
  has360Days: boolean,
): Pick<CoverageTime, 'time' | 'movedDays'> {
  const offset = offsetMinutes * MINUTE;
  const ended = new Date(time + offset - DAY);
  const nextMonth = ended.setUTCMonth(ended.getUTCMonth() + 1, 1) - offset;
  const monthLength = new Date(nextMonth + offset - DAY).getUTCDate();
  if (has360Days) {
    if (endedDay >= 30) return { time: nextMonth, movedDays: 0 };
    return { time: Math.min(time, nextMonth - DAY), movedDays: Math.max(0, endedDay + 1 - monthLength) };
  }
  const next = nextTime ?? -Infinity;
  const startsMonth = (next + offset) % DAY === 0 && new Date(next + offset).getUTCDate() === 1;
  const skipsLastDay = nextMonth - time === DAY && next > nextMonth && (next <= nextMonth + DAY || startsMonth);
  return { time: skipsLastDay ? nextMonth : time, movedDays: 0 };
}
