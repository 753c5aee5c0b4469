import type { CacheSettings } from '../../config/limits.ts';
import { MINUTE } from '../../model/durations.ts';
import type { ErrorData } from '../../model/error.ts';
import { clamp } from '../../model/numbers.ts';

/** What the time of the next harvest depends on. */
export interface HarvestHistory {
  good?: { at: number } | undefined;
  /** The last harvest, if it failed. */
  failure?: { at: number; error: ErrorData; steps?: number | undefined } | undefined;
  /** Since when every harvest has failed, or has met an outage. */
  troubledSince?: number | undefined;
  runningSince?: number | undefined;
  purgedAt: number;
}

const RETRY_WITHOUT_CATALOGUE_MILLISECONDS = 2000;
const SHORTEST_RETRY_MILLISECONDS = 5000;
const LONGEST_RETRY_AFTER_FAILURE_MILLISECONDS = 60_000;
const PAUSE_PER_STEP_MILLISECONDS = 250;

const ENDED = 'HarvestEnded';

export function harvestEnded(serviceId: string): ErrorData {
  const message = `The harvest of "${serviceId}" was cut short twice, by restarts or by the platform's limits on memory and processor time. It will be tried again.`;
  return { status: 503, code: ENDED, message, retryAfterSeconds: 60 };
}

/**
 * After trouble the pause is as long as the trouble has lasted, so a short outage is soon made good. A harvest that
 * failed within a few steps, as it does while a server is down, costs so little that it is always repeated soon.
 */
export function nextHarvestAt(
  { good, failure, troubledSince, purgedAt }: HarvestHistory,
  cache: CacheSettings,
): number {
  if (failure?.error.code === ENDED) {
    const troubleLasted = failure.at - (troubledSince ?? failure.at);
    return failure.at + clamp(troubleLasted, MINUTE, cache.metadataSeconds * 1000);
  }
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

const CHECK_MILLISECONDS = 60_000;
export const CHECK_DURING_HARVEST_MILLISECONDS = 500;

/** When an isolate should ask the harvester again, and until when an answer made from the catalogue may be reused. */
export function expiryOf(history: HarvestHistory, cache: CacheSettings): { checkAt: number; freshUntil: number } {
  const now = Date.now();
  const dueAt = nextHarvestAt(history, cache);
  if (history.runningSince === undefined) {
    const checkAt = Math.min(now + CHECK_MILLISECONDS, dueAt);
    return { checkAt, freshUntil: history.failure ? checkAt : dueAt };
  }
  const checkAt = now + clamp((now - history.runningSince) / 4, CHECK_DURING_HARVEST_MILLISECONDS, CHECK_MILLISECONDS);
  return { checkAt, freshUntil: checkAt };
}
