import type { TimeWindow } from './columns.ts';
import { invalidParameter, quote } from './error.ts';
import { isWithinCalendar, mistakeIn, parseInstant, parseTimespan } from './timespan.ts';

const DATE = /^\d{4}(-\d\d(-\d\d)?)?$/;
const BASIC_DATE = /^(\d{4})(\d\d)(\d\d)(?=$|[T ])/i;
const EPOCH_MILLISECONDS = /^(0|-?\d{11,13})$/;

/** The window of `timespan`, or of `from` and `to`, if any of them is given. */
export function parseWindow(
  { timespan, from, to }: Partial<Record<'timespan' | 'from' | 'to', string | undefined>>,
  now: number,
  timeZone: string,
): TimeWindow | undefined {
  const hasRange = from !== undefined || to !== undefined;
  if (timespan === undefined) return hasRange ? parseTimeRange({ from, to }, now, timeZone) : undefined;
  if (hasRange) throw invalidParameter('timespan', 'Give timespan, or from and to, not both.');
  return parseTimespan(timespan, now, 'timespan', timeZone);
}

/** The window of `from` and `to`, of which a year, month or day means all of it. Without `from` it is a week. */
export function parseTimeRange(
  { from, to = 'now' }: { from?: string | undefined; to?: string | undefined },
  now: number,
  timeZone: string,
): TimeWindow {
  const { end } = parseBound(to, 'to', now, timeZone);
  const start =
    from === undefined
      ? Temporal.Instant.fromEpochMilliseconds(end + 1)
          .toZonedDateTimeISO(timeZone)
          .subtract({ days: 7 }).epochMilliseconds
      : parseBound(from, 'from', now, timeZone).start;
  if (start > end) throw invalidParameter('from', `from ${quote(from ?? '')} is later than to ${quote(to)}.`);
  if (!isWithinCalendar({ start, end })) throw invalidParameter('from', 'The times reach beyond the years 0 to 9999.');
  return { start, end };
}

function parseBound(text: string, name: string, now: number, timeZone: string): TimeWindow {
  if (EPOCH_MILLISECONDS.test(text.trim())) return { start: Number(text), end: Number(text) };
  const written = text
    .trim()
    .replace(BASIC_DATE, '$1-$2-$3')
    .replace(/^(\d{4}-\d\d-\d\d) /, '$1T');
  const time = parseInstant(written, now, timeZone);
  if (!time) {
    throw invalidParameter(name, `Unreadable ${name} ${quote(text)}: ${mistakeIn(written) ?? 'it is no time'}.`, [
      'Write a year, month, day or time, such as 2025, 2025-02, 2025-02-27 or 2025-02-27T14:30, or epoch milliseconds.',
    ]);
  }
  const start = time.epochMilliseconds;
  const [isDate, month, day] = DATE.exec(written) ?? [];
  if (!isDate) return { start, end: start };
  const next = time.toPlainDate().add(day ? { days: 1 } : month ? { months: 1 } : { years: 1 });
  return { start, end: next.toZonedDateTime(timeZone).epochMilliseconds - 1 };
}
