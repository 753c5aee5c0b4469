import type { TimeWindow } from './columns.ts';
import { invalidParameter, quote, type WeirError } from './error.ts';

const INSTANT =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?(?:T(?:(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?)?)?(?:Z|([+ -])(\d\d)(?::?(\d\d))?)?$/;
const EARLIEST = Date.parse('0000-01-01T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/**
 * Reads a time as clients write it: a bare date, `2013-08-16TZ`, `now`, or an offset whose `+` arrived as a space.
 * No zone means UTC. The result keeps the offset, in which a period is then counted.
 */
export function parseInstant(text: string, now: number): Temporal.ZonedDateTime | undefined {
  const written = text.trim().toUpperCase();
  if (written === 'NOW') return Temporal.Instant.fromEpochMilliseconds(now).toZonedDateTimeISO('UTC');
  const match = INSTANT.exec(written);
  if (!match) return undefined;
  const [, year, month = '01', day = '01', hour = '00', minute = '00', second = '00', fraction = ''] = match;
  const [sign, offsetHours, offsetMinutes = '00'] = match.slice(8);
  // "2024-01-05 12:00" is a time of day to its writer, and must not be read as an offset.
  if (sign === ' ' && !written.includes('T')) return undefined;
  const zone = sign ? `${sign === '-' ? '-' : '+'}${offsetHours}:${offsetMinutes}` : 'UTC';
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
export function parseTimespan(text: string, now: number, locator = 'timespan'): TimeWindow {
  const refuse = (reason: string): WeirError =>
    invalidParameter(locator, `Unreadable ${locator} ${quote(text)}: ${reason}.`, [
      'Write start/end, start/period or period/end, such as 2024-01-01/2024-02-01 or PT6H/now.',
    ]);
  const parts = text.split('/');
  if (parts.length !== 2) throw refuse('it needs two parts around a slash');
  const [first, second] = parts.map((part) => {
    const read = parsePeriod(part) ?? parseInstant(part, now);
    if (!read) throw refuse(`${quote(part)} is neither an ISO 8601 time nor a period`);
    return read;
  });
  let window: TimeWindow | undefined;
  try {
    window = windowBetween(first, second);
  } catch {
    throw refuse('the period is too long');
  }
  if (!window) throw refuse('one part must be a time');
  if (window.start < EARLIEST || window.end > LATEST) throw refuse('it reaches beyond the years 0 to 9999');
  if (window.start > window.end)
    throw invalidParameter(locator, `The ${locator} ${quote(text)} ends before it starts.`);
  return window;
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
export function exceedsPeriod({ start, end }: TimeWindow, period: string): boolean {
  return Temporal.Instant.fromEpochMilliseconds(start).toZonedDateTimeISO('UTC').add(period).epochMilliseconds < end;
}

export function isTimeZone(name: string): boolean {
  try {
    Temporal.Instant.fromEpochMilliseconds(0).toZonedDateTimeISO(name);
    return true;
  } catch {
    return false;
  }
}
