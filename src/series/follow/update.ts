import { type Columns, clipColumns, type TimeWindow } from '../../model/columns.ts';
import { type DetailedSample, outermostSample } from '../../model/details.ts';
import { DAY } from '../../model/durations.ts';
import type { SourceValues } from '../../model/series-source.ts';
import type { Followed } from './followed-table.ts';
import type { TailTable } from './tail-table.ts';

export const TAIL_MILLISECONDS = 8 * DAY;

const lastMeasurement = (columns: Columns): DetailedSample | undefined => outermostSample(columns, 'last');

/** Eight days before the last measurement, in whole days so that a tail is not shortened in every round. */
export function tailLimit({ completeUntil }: Followed): number {
  return Math.floor((completeUntil - TAIL_MILLISECONDS) / DAY) * DAY;
}

/** Series that have been silent this long are checked in turn, since each may need a request of its own. */
export function isDead({ completeUntil, checkedAt }: Followed): boolean {
  return completeUntil < checkedAt - TAIL_MILLISECONDS;
}

/** The server's answer for one series, and the question. */
export interface Answer extends SourceValues {
  window: TimeWindow;
  askedAt: number;
}

/** Takes in an answer that reaches to the present. `recentSpan` is how far back an earlier one may have missed values. */
export function takeRecent(followed: Followed, answer: Answer, tails: TailTable, recentSpan: number): void {
  const { window, askedAt, columns } = answer;
  const uom = columns.times.length ? (answer.uom ?? followed.uom) : followed.uom;
  const joins = window.start <= followed.checkedAt - recentSpan && (followed.uom ?? uom) === uom;
  if (!joins && followed.tailStart !== undefined) {
    tails.remove(followed.id);
    followed.tailStart = undefined;
  }
  followed.uom = uom;
  followed.checkedAt = Math.max(followed.checkedAt, askedAt);
  followed.isLeftOut = undefined;

  const newest = lastMeasurement(columns);
  // A time in the future may come from a wrong clock.
  const newestPast = lastMeasurement(clipColumns(columns, { start: window.start, end: askedAt }));
  if (window.start <= followed.completeUntil) {
    // The value that was thought to be the last may have been withdrawn, or have been another series'.
    const earlier = (): DetailedSample | undefined =>
      lastMeasurement(clipColumns(tails.read(followed.id), { start: -Infinity, end: window.start - 1 }));
    followed.completeUntil =
      (newestPast ?? earlier())?.timestamp ?? Math.min(followed.completeUntil, askedAt - TAIL_MILLISECONDS);
    followed.caughtUpAt = window.start <= followed.completeUntil ? askedAt : 0;
  } else if (newestPast) {
    // It has woken, and may have delivered older values too.
    followed.caughtUpAt = 0;
  }
  if (!followed.isDense) extendTail(followed, answer, tails);

  const wasWithdrawn = !newest && (followed.lastValue?.timestamp ?? -Infinity) >= window.start;
  followed.lastValue = wasWithdrawn ? lastMeasurement(tails.read(followed.id)) : (newest ?? followed.lastValue);
}

function extendTail(followed: Followed, { window, askedAt, columns }: Answer, tails: TailTable): void {
  const { id, tailStart = Infinity } = followed;
  const start = Math.max(Math.min(tailStart, window.start), tailLimit(followed));
  if (start > tailStart) tails.remove(id, start);
  followed.tailStart = start;
  if (window.start <= start) Object.assign(followed, { verifiedAt: askedAt, review: undefined });
  write(followed, { start: Math.max(start, window.start), end: window.end }, columns, tails);
}

/** Takes in an answer about the past. False if it is in another unit. */
export function takeOlder(followed: Followed, answer: Answer, tails: TailTable): boolean {
  const { window, columns, uom = followed.uom } = answer;
  const { tailStart, review } = followed;
  if (tailStart === undefined || window.end < tailStart - 1) return true;
  if (columns.times.length && (followed.uom ?? uom) !== uom) return false;
  if (columns.times.length) followed.uom = uom;
  followed.tailStart = Math.min(tailStart, window.start);
  if (review && window.end >= review.doneFrom - 1) review.doneFrom = Math.min(review.doneFrom, window.start);
  if (review && review.doneFrom <= Math.max(followed.tailStart, tailLimit(followed))) {
    Object.assign(followed, { verifiedAt: review.startedAt, review: undefined });
  }
  write(followed, window, columns, tails);
  // The last value itself may be what was corrected.
  if ((followed.lastValue?.timestamp ?? -Infinity) <= window.end) {
    followed.lastValue = lastMeasurement(tails.read(followed.id)) ?? followed.lastValue;
  }
  return true;
}

function write(followed: Followed, window: TimeWindow, columns: Columns, tails: TailTable): void {
  if (tails.replace(followed.id, window, clipColumns(columns, window))) return;
  tails.remove(followed.id);
  Object.assign(followed, { isDense: true, tailStart: undefined, review: undefined });
}
