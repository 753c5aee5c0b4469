import type { CacheSettings } from '../../config/limits.ts';

/** What the time of the next harvest depends on. */
export interface HarvestHistory {
  good?: { at: number } | undefined;
  failure?: { at: number } | undefined;
  /** Since when every harvest has failed, or has met an outage. */
  troubledSince?: number | undefined;
  purgedAt: number;
}

const RETRY_WITHOUT_CATALOGUE_MILLISECONDS = 2000;
const SHORTEST_RETRY_MILLISECONDS = 5000;
const LONGEST_RETRY_AFTER_FAILURE_MILLISECONDS = 60_000;

/** After trouble the pause is as long as the trouble has lasted, so a short outage is soon made good. */
export function nextHarvestAt(
  { good, failure, troubledSince, purgedAt }: HarvestHistory,
  cache: CacheSettings,
): number {
  if (!good) return failure ? failure.at + RETRY_WITHOUT_CATALOGUE_MILLISECONDS : 0;
  if (!failure && good.at <= purgedAt) return 0;
  const { at } = failure ?? good;
  const backOff = Math.max(SHORTEST_RETRY_MILLISECONDS, at - (troubledSince ?? -Infinity));
  const longest = failure ? LONGEST_RETRY_AFTER_FAILURE_MILLISECONDS : Infinity;
  return at + Math.min(cache.metadataSeconds * 1000, backOff, longest);
}
