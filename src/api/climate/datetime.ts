import type { TimeWindow } from '../../model/columns.ts';
import { invalidParameter, quote } from '../../model/error.ts';
import { parseInstant } from '../../model/timespan.ts';
import type { ClimateWindow } from './dating.ts';

const BARE_DATE = /^\d{4}(-\d\d){0,2}$/;
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)(?:T(?=\d)| (?=\d\d:\d\d:\d\d))/i;
const HINT = 'Write an RFC 3339 time, a date or a year, or start/end with ".." for an open end, such as 1991/2020.';

/** Reads the `datetime` of OGC APIs. Both ends are included, and an open one is infinite. */
export function parseDatetime(text: string | undefined): TimeWindow {
  const parts = (text ?? '').split('/').map((part) => part.trim());
  if (parts.length > 2)
    throw invalidParameter('datetime', `The datetime ${quote(text ?? '')} has more than two parts.`, [HINT]);
  const window = { start: spanOf(parts[0] as string).start, end: spanOf(parts.at(-1) as string).end };
  if (window.start > window.end) {
    throw invalidParameter('datetime', `The datetime ${quote(text ?? '')} ends before it starts.`);
  }
  return window;
}

export function climateWindow(text: string | undefined): ClimateWindow {
  const hasTime = text?.split('/').some((part) => DATE_AND_TIME.test(part.trim()));
  return { ...parseDatetime(text), hasTime };
}

/** A bare year, month or day stands for the whole of it. */
function spanOf(part: string): TimeWindow {
  if (part === '' || part === '..') return { start: -Infinity, end: Infinity };
  const isBare = BARE_DATE.test(part);
  // Without this test, 1990-2020 would be read as a year and an offset.
  const time = (isBare || DATE_AND_TIME.test(part)) && parseInstant(part.replace(DATE_AND_TIME, '$1T'), 0);
  if (!time) throw invalidParameter('datetime', `The datetime ${quote(part)} is no valid date or time.`, [HINT]);
  const start = time.epochMilliseconds;
  if (!isBare) return { start, end: start };
  const length = part.length === 4 ? { years: 1 } : part.length === 7 ? { months: 1 } : { days: 1 };
  return { start, end: time.add(length).epochMilliseconds - 1 };
}
