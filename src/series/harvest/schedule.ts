import type { CacheSettings } from '../../config/limits.ts';
import type { ErrorData } from '../../model/error.ts';
import { clamp } from '../../model/numbers.ts';

/** What the time of the next harvest depends on. */
export interface HarvestHistory {
  good?: { at: number } | undefined;
  /** The last harvest, if it failed. */
  failure?: { at: number; error: ErrorData; steps?: number | undefined } | undefined;
  /** Since when every harvest has failed, or has met an outage. */
  troubledSince?: number | undefined;
  purgedAt: number;
}

const RETRY_WITHOUT_CATALOGUE_MILLISECONDS = 2000;
/** Short enough for a server's recovery to be noticed within ten seconds. */
const SHORTEST_RETRY_MILLISECONDS = 5000;
const LONGEST_RETRY_AFTER_FAILURE_MILLISECONDS = 60_000;
const PAUSE_PER_STEP_MILLISECONDS = 250;

/**
 * After trouble the pause is as long as the trouble has lasted, so a short outage is soon made good. A harvest that
 * failed within a few steps, as it does while a server is down, costs so little that it is always repeated soon.
 */
export function nextHarvestAt(
  { good, failure, troubledSince, purgedAt }: HarvestHistory,
  cache: CacheSettings,
): number {
  if (!good) {
    if (!failure) return 0;
    const asked = (failure.error.retryAfterSeconds ?? 0) * 1000;
    return failure.at + clamp(asked, RETRY_WITHOUT_CATALOGUE_MILLISECONDS, SHORTEST_RETRY_MILLISECONDS);
  }
  if (!failure && good.at <= purgedAt) return 0;
  const { at } = failure ?? good;
  const longest = failure
    ? Math.min((failure.steps ?? 0) * PAUSE_PER_STEP_MILLISECONDS, LONGEST_RETRY_AFTER_FAILURE_MILLISECONDS)
    : Infinity;
  const backOff = clamp(at - (troubledSince ?? -Infinity), SHORTEST_RETRY_MILLISECONDS, longest);
  return at + Math.min(cache.metadataSeconds * 1000, backOff);
}
