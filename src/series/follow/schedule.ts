import type { CacheSettings } from '../../config/limits.ts';
import { SECOND } from '../../model/durations.ts';

/** How the last rounds went. */
export interface RoundHistory {
  lastRound?:
    | { at: number; requests: number; surplus: number; recentMilliseconds: number; milliseconds: number }
    | undefined;
  /** The rounds in a row that got no recent values, or that the platform ended. */
  failures: number;
}

const MAX_BACK_OFF = 8;

/** From the start of one round to that of the next. A slow server gets as long a rest as it had work. */
export function periodOf({ lastRound }: RoundHistory, cache: CacheSettings): number {
  return Math.max(cache.recentSeconds * SECOND, 2 * (lastRound?.recentMilliseconds ?? 0));
}

/** After a failed round. Someone who waits for the values shortens it. */
export function pauseOf({ failures }: RoundHistory, cache: CacheSettings, isAwaited: boolean): number {
  return cache.recentSeconds * SECOND * Math.min(2 ** failures, isAwaited ? 2 : MAX_BACK_OFF);
}

/** The age up to which followed values count as current: `cache.recentSeconds` and one round, even while rounds back off. */
export function maxAgeOf(history: RoundHistory, cache: CacheSettings): number {
  const { milliseconds = 0, recentMilliseconds = 0 } = history.lastRound ?? {};
  return cache.recentSeconds * SECOND + Math.max(SECOND, milliseconds, 1.25 * recentMilliseconds);
}
