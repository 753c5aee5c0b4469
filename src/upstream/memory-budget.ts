import type { Limits } from '../config/limits.ts';
import { sleep } from '../model/async.ts';
import { WeirError } from '../model/error.ts';
import type { Hold } from '../model/trace.ts';
import { type Claim, keepAlive, type Lease, POLL_MILLISECONDS } from './lease.ts';

/** Work with up to this many values, a megabyte, never waits and is not counted. */
export const FEW_VALUES = 65_536;
/** As text and parsed, this much of a body takes the memory of one value. */
export const BYTES_PER_VALUE = 8;
export const FEW_BYTES = FEW_VALUES * BYTES_PER_VALUE;
/** A request that has got stuck must not hold up the others for ever. */
const LEASE_SECONDS = 60;
/** A long computation stops every heartbeat in the isolate, so one that is late gets this long to catch up. */
const GRACE_MILLISECONDS = 750;

export type BudgetLimits = Pick<Limits, 'valuesAtOnce' | 'upstreamTimeoutSeconds'>;

interface Holding extends Claim {
  values: number;
  /** When it was first seen to have expired. */
  expiredSince?: number | undefined;
}

/** What one request holds. */
export interface Reservation extends Lease {
  hold: Hold;
  isCounted(): boolean;
  /** Whether others wait for memory just now. */
  isWanted(): boolean;
}

/**
 * Bounds the values that requests hold in one isolate's memory. One may take more while the others together are within
 * the limit. So the last that took some can always go on, and no two wait for each other.
 */
export class MemoryBudget {
  readonly #holdings = new Set<Holding>();
  readonly #limits: BudgetLimits;
  #wantedAt = 0;

  constructor(limits: BudgetLimits) {
    this.#limits = limits;
  }

  reserve(leaseSeconds = LEASE_SECONDS): Reservation {
    const holding = { values: 0, expires: 0 };
    let lease: Lease | undefined;
    let isReleased = false;
    const hold: Hold = async (values, patienceSeconds = this.#limits.upstreamTimeoutSeconds) => {
      if (values <= FEW_VALUES) return;
      const giveUp = Date.now() + patienceSeconds * 1000;
      const isHeld = (): boolean => values <= holding.values && holding.expires > Date.now();
      while (!isReleased && !isHeld() && this.#heldBesides(holding) > this.#limits.valuesAtOnce) {
        if (Date.now() >= giveUp) throw busy();
        this.#wantedAt = Date.now();
        await sleep(POLL_MILLISECONDS);
      }
      // The request has failed over another of its series.
      if (isReleased) throw busy();
      holding.values = Math.max(holding.values, values);
      lease?.release();
      lease = keepAlive(holding, leaseSeconds);
      this.#holdings.add(holding);
    };
    const release = (): void => {
      isReleased = true;
      lease?.release();
      this.#holdings.delete(holding);
    };
    const isWanted = (): boolean => Date.now() - this.#wantedAt < GRACE_MILLISECONDS;
    return { hold, release, renew: () => lease?.renew(), isCounted: () => lease !== undefined, isWanted };
  }

  #heldBesides(own: Holding): number {
    const now = Date.now();
    let total = 0;
    for (const holding of this.#holdings) {
      holding.expiredSince = holding.expires > now ? undefined : (holding.expiredSince ?? now);
      if (now - (holding.expiredSince ?? now) >= GRACE_MILLISECONDS) this.#holdings.delete(holding);
      else if (holding !== own) total += holding.values;
    }
    return total;
  }
}

/**
 * For a download of unknown size, which tells `grow` how many bytes it has. It must not wait with its connection open,
 * since those who hold the memory may need that. So if none is free, it starts again once it has `mostBytes`.
 */
export async function downloadWithin<T>(
  hold: Hold,
  mostBytes: number,
  download: (grow: (bytes: number) => Promise<void>) => Promise<T>,
): Promise<T> {
  const full = new Error('No memory is free.');
  try {
    return await download((bytes) => hold(bytes / BYTES_PER_VALUE, 0).catch(() => Promise.reject(full)));
  } catch (thrown) {
    if (thrown !== full) throw thrown;
  }
  await hold(mostBytes / BYTES_PER_VALUE);
  return download(async () => {});
}

export function isBusy(thrown: unknown): thrown is WeirError {
  return thrown instanceof WeirError && thrown.code === 'Busy';
}

function busy(): WeirError {
  const message = 'The gateway is busy with other long series or large jobs.';
  return new WeirError(503, 'Busy', message, { retryAfterSeconds: 5 });
}
