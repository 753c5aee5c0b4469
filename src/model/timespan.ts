import type { TimeWindow } from './columns.ts';
import { invalidParameter, quote, type WeirError } from './error.ts';
import { capitalised } from './text.ts';

const INSTANT =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?(?:T(?:(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?)?)?(?:Z|([+ -])(\d\d)(?::?(\d\d))?)?$/;
const EARLIEST = Date.parse('0000-01-01T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/**
 * Reads a time as clients write it: a bare date, `2013-08-16TZ`, `now`, or an offset whose `+` arrived as a space.
 * A time without a zone is in `timeZone`. The result keeps its zone or offset, in which a period is then counted.
 */
export function parseInstant(text: string, now: number, timeZone = 'UTC'): Temporal.ZonedDateTime | undefined {
  const written = text.trim().toUpperCase();
  if (written === 'NOW') return Temporal.Instant.fromEpochMilliseconds(now).toZonedDateTimeISO(timeZone);
  const match = INSTANT.exec(written);
  if (!match) return undefined;
  const [, year, month = '01', day = '01', hour = '00', minute = '00', second = '00', fraction = ''] = match;
  const [sign, offsetHours, offsetMinutes = '00'] = match.slice(8);
  // "2024-01-05 12:00" is a time of day to its writer, and must not be read as an offset.
  if (sign === ' ' && !written.includes('T')) return undefined;
  const zone = sign
    ? `${sign === '-' ? '-' : '+'}${offsetHours}:${offsetMinutes}`
    : written.endsWith('Z')
      ? 'UTC'
      : timeZone;
  const clock = `${minute}:${second}.${fraction.slice(0, 3).padEnd(3, '0')}`;
  const isEndOfDay = hour === '24' && clock === '00:00.000';
  try {
    const time = Temporal.PlainDateTime.from(`${year}-${month}-${day}T${isEndOfDay ? '00' : hour}:${clock}`);
    return time.add({ days: isEndOfDay ? 1 : 0 }).toZonedDateTime(zone);
  } catch {
    return undefined;
  }
}

/** Reads an ISO 8601 period such as `P0Y0M3D` or `pt6h`. */
export function parsePeriod(text: string): Temporal.Duration | undefined {
  if (!/^P[\dYMWDTHS.,]{2,40}$/i.test(text.trim())) return undefined;
  try {
    return Temporal.Duration.from(text.trim());
  } catch {
    return undefined;
  }
}

/** Reads `start/end`, `start/period` or `period/end`. Months and years follow the calendar. */
export function parseTimespan(text: string, now: number, locator = 'timespan', timeZone = 'UTC'): TimeWindow {
  const refuse = (reason: string, mistake?: string): WeirError =>
    invalidParameter(locator, `Unreadable ${locator} ${quote(text)}: ${reason}.`, [
      ...(mistake ? [`${capitalised(mistake)}.`] : []),
      'Write start/end, start/period or period/end, such as 2024-01-01/2024-02-01 or PT6H/now.',
    ]);
  const parts = text.split('/');
  if (parts.length !== 2) throw refuse('it needs two parts around a slash');
  const [first, second] = parts.map((part) => {
    const read = parsePeriod(part) ?? parseInstant(part, now, timeZone);
    if (!read) throw refuse(`${quote(part)} is neither an ISO 8601 time nor a period`, mistakeIn(part));
    return read;
  });
  let window: TimeWindow | undefined;
  try {
    window = windowBetween(first, second);
  } catch {
    throw refuse('the period is too long');
  }
  if (!window) throw refuse('one part must be a time');
  if (!isWithinCalendar(window)) throw refuse('it reaches beyond the years 0 to 9999');
  if (window.start > window.end)
    throw invalidParameter(locator, `The ${locator} ${quote(text)} ends before it starts.`);
  return window;
}

export function isWithinCalendar({ start, end }: TimeWindow): boolean {
  return start >= EARLIEST && end <= LATEST;
}

/** What is wrong with a time or period that cannot be read, if it is one of the usual mistakes. */
export function mistakeIn(text: string): string | undefined {
  const written = text.trim().toUpperCase();
  const mended = [
    written.replace(/^(P(?:\d+[YMWD])*?)(\d+H(?:\d+M)?(?:\d+S)?|(?:\d+M)?\d+S)$/, '$1T$2'),
    written.replace(/^PT(\d+[YWD])$/, 'P$1'),
    written.replace(/^(\d+[YWD])$/, 'P$1').replace(/^(\d+H)$/, 'PT$1'),
  ].findIndex((form) => form !== written && parsePeriod(form));
  if (mended === 0) return `${written} lacks the T that goes before hours, minutes and seconds, as in PT1H or P1DT12H`;
  if (mended === 1) return `${written} has a T too many: days, weeks and years go without, as in P7D`;
  if (mended === 2) return 'a period starts with P, as in P7D or PT6H';

  const [, year, month = '', day = '01', rest = ''] = /^(\d{4})-(\d\d)(?:-(\d\d))?(.*)$/.exec(written) ?? [];
  if (!year) {
    if (/^\d{9,10}$/.test(written)) return `${written} looks like seconds since 1970, which are not read`;
    return /^\d\d?[./-]\d\d?[./-]\d{4}/.test(written) ? 'a date starts with its year, as in 2025-02-27' : undefined;
  }
  if (month < '01' || month > '12') return `there is no month ${month}: the month comes before the day`;
  const { daysInMonth } = Temporal.PlainDate.from(`${year}-${month}-01`);
  const name = new Date(`2000-${month}-01`).toLocaleString('en', { month: 'long', timeZone: 'UTC' });
  if (day < '01' || Number(day) > daysInMonth) {
    return `${Number(day)} ${name} ${year} does not exist: that month has ${daysInMonth} days`;
  }
  if (rest.startsWith(' ')) return 'a T goes between the date and the time, as in 2025-02-27T14:30';
  return /^T(2[4-9]|[3-9]\d|\d\d:[6-9])/.test(rest) ? `${rest.slice(1, 6)} is no time of day` : undefined;
}

type Part = Temporal.ZonedDateTime | Temporal.Duration | undefined;

function windowBetween(first: Part, second: Part): TimeWindow | undefined {
  if (first instanceof Temporal.ZonedDateTime && second) {
    const end = second instanceof Temporal.Duration ? first.add(second) : second;
    return { start: first.epochMilliseconds, end: end.epochMilliseconds };
  }
  if (first instanceof Temporal.Duration && second instanceof Temporal.ZonedDateTime) {
    return { start: second.subtract(first).epochMilliseconds, end: second.epochMilliseconds };
  }
  return undefined;
}

/** Whether the window is longer than the period, counted from its start. */
export function exceedsPeriod({ start, end }: TimeWindow, period: string, timeZone = 'UTC'): boolean {
  return Temporal.Instant.fromEpochMilliseconds(start).toZonedDateTimeISO(timeZone).add(period).epochMilliseconds < end;
}

export function isTimeZone(name: string): boolean {
  try {
    Temporal.Instant.fromEpochMilliseconds(0).toZonedDateTimeISO(name);
    return true;
  } catch {
    return false;
  }
}
