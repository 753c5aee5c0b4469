import { HOUR } from '../../model/durations.ts';

/** Epoch milliseconds. */
export interface Span {
  start: number;
  end: number;
}

const SHORTEST = 600_000;
/** The years that an ISO time can name with four digits, with room to spare. */
const EARLIEST = Date.parse('0100-01-01');
const LATEST = Date.parse('9000-01-01');

export function lengthOf({ start, end }: Span): number {
  return end - start;
}

export function formatSpan({ start, end }: Span): string {
  return [start, end].map((time) => new Date(time).toISOString().replace('.000', '')).join('/');
}

export function parseSpan(text: string | null): Span | undefined {
  const [start = NaN, end = NaN] = text?.split('/').map(Date.parse) ?? [];
  return EARLIEST <= start && start < end && end <= LATEST ? { start, end } : undefined;
}

/**
 * The span of the given length, or the nearest allowed one, that has `time` at `share` of its way. Panning, zooming
 * and pinching all come down to this.
 */
export function spanAround(time: number, share: number, length: number, longest: number): Span {
  const allowed = Math.floor(Math.min(longest, LATEST - EARLIEST, Math.max(SHORTEST, length)) / 1000) * 1000;
  const wanted = Math.round((time - share * allowed) / 1000) * 1000;
  const start = Math.max(EARLIEST, Math.min(LATEST - allowed, wanted));
  return { start, end: start + allowed };
}

export function timeAt(span: Span, share: number): number {
  return span.start + share * lengthOf(span);
}

/** The start of the interval that holds `time`, or of one so many later, in the visitor's calendar. */
function intervalStart(time: number, interval: string, later: number): number {
  const date = new Date(time);
  if (interval === 'byHour') {
    return time - (date.getMinutes() * 60 + date.getSeconds()) * 1000 - date.getMilliseconds() + later * HOUR;
  }
  const sinceMonday = (date.getDay() + 6) % 7;
  if (interval === 'byYear') date.setFullYear(date.getFullYear() + later, 0, 1);
  else if (interval === 'byMonth') date.setMonth(date.getMonth() + later, 1);
  else date.setDate(date.getDate() + (interval === 'byWeek' ? 7 * later - sinceMonday : later));
  return date.setHours(0, 0, 0, 0);
}

/** A bar at the edge must not show the sum of a part. It is fetched whole or, past the limit, not at all. */
export function wholeIntervals(span: Span, interval: string, longest: number): Span {
  const between = (first: number, last: number): Span => ({
    start: intervalStart(span.start, interval, first),
    end: intervalStart(span.end, interval, last) - 1,
  });
  return [between(0, 1), between(1, 0)].find((whole) => lengthOf(whole) > 0 && lengthOf(whole) <= longest) ?? span;
}

/** The span in parts of at most `longest`. A timespan includes both its ends, so they are a millisecond apart. */
export function partsOf(span: Span, longest: number): Span[] {
  return Array.from({ length: Math.max(1, Math.ceil(lengthOf(span) / longest)) }, (_, index) => ({
    start: span.start + index * longest + Math.sign(index),
    end: Math.min(span.end, span.start + (index + 1) * longest),
  }));
}
