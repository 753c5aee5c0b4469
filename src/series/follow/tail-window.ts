import type { CacheSettings } from '../../config/limits.ts';
import { type Columns, concatColumns, firstIndexFrom, sliceColumns, type TimeWindow } from '../../model/columns.ts';
import { type DetailedSample, detailedSampleAt } from '../../model/details.ts';
import { DAY, SECOND } from '../../model/durations.ts';
import type { Neighbours } from '../store/neighbours.ts';
import type { Followed } from './followed-table.ts';
import { isDead } from './update.ts';

/** A followed series' present state. */
export interface Latest {
  lastValue: DetailedSample | undefined;
  uom: string | undefined;
  /** When the server was last asked about it. 0 if it has not been yet. */
  checkedAt: number;
  /** When it is next expected to be. */
  freshUntil: number;
  /** From then on it is stale. */
  currentUntil: number;
  readAt: number;
}

/** The part of a window that a followed series' tail holds, and the values on either side. */
export interface Tail extends Neighbours {
  /** Every value from this time on is in the tail. */
  start: number;
  columns: Columns;
  uom: string | undefined;
  freshUntil: number;
  /** Why it is past its age, if it is. */
  stale?: string | undefined;
}

/** Where a tail can be trusted from, and from where on its values count as recent. */
export function extentOfTail(
  followed: Followed,
  cache: CacheSettings,
  longestGap: number,
): { start: number; recentFrom: number } | undefined {
  const { tailStart, checkedAt, completeUntil, caughtUpAt, verifiedAt } = followed;
  if (tailStart === undefined) return undefined;
  const history = cache.historySeconds * SECOND;
  const askedFrom = checkedAt - Math.round(cache.recentSpanSeconds * SECOND);
  const start = Math.max(
    tailStart,
    caughtUpAt + (isDead(followed) ? Math.max(history, longestGap) : longestGap) > checkedAt ? -Infinity : askedFrom,
    verifiedAt + history > checkedAt ? -Infinity : Math.min(askedFrom, checkedAt - history),
  );
  return { start: Math.ceil(start), recentFrom: Math.min(askedFrom, completeUntil) };
}

/** Not for a silent series that the last round could not ask about. Between their turns, the harvest watches dead ones. */
export function knowsLastValue(followed: Followed, cache: CacheSettings, longestGap: number): boolean {
  const { isLeftOut, checkedAt, caughtUpAt, lastValue } = followed;
  const isRecent = (lastValue?.timestamp ?? 0) >= checkedAt - cache.recentSpanSeconds * SECOND;
  return !isLeftOut && (isRecent || caughtUpAt + longestGap > checkedAt || isDead(followed));
}

/** A round asks a day ahead. Of what lies beyond, a tail that is no longer kept up to date knows nothing. */
export function reaches({ checkedAt }: Followed, window: TimeWindow): boolean {
  return Math.min(window.end, Date.now()) <= checkedAt + DAY;
}

export function cutTail(all: Columns, start: number, window: TimeWindow): Pick<Tail, 'columns' | keyof Neighbours> {
  const first = firstIndexFrom(all.times, start);
  const from = Math.max(first, firstIndexFrom(all.times, window.start));
  const to = Math.max(from, firstIndexFrom(all.times, window.end + 1));
  return {
    // A copy, since a view would be sent with its whole buffer.
    columns: concatColumns([sliceColumns(all, from, to)]),
    before: from > first ? detailedSampleAt(all, from - 1) : undefined,
    after: detailedSampleAt(all, to),
  };
}
