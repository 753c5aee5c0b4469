import type { Limits } from '../config/limits.ts';
import { sleep } from '../model/async.ts';
import { WeirError } from '../model/error.ts';
import { type Claim, keepAlive, type Lease, POLL_MILLISECONDS } from './lease.ts';

/** Work with up to this many values, a megabyte, never waits and is not counted. */
export const FEW_VALUES = 65_536;
/** A client that has stopped reading must not hold up the others for ever. */
const LEASE_SECONDS = 60;

interface Holding extends Claim {
  values: number;
}

/** What one request holds. */
export interface Share extends Lease {
  /** Waits until there is room for this many values in all. Throws 503 if there is none in time. */
  hold(values: number): Promise<void>;
  isCounted(): boolean;
}

/**
 * Bounds the values that requests hold in one isolate's memory. One may take more while the others together are within
 * the limit. So the last that took some can always go on, and no two wait for each other.
 */
export class ValueBudget {
  readonly #holdings = new Set<Holding>();
  readonly #limits: Limits;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  newShare(): Share {
    const holding = { values: 0, expires: 0 };
    let lease: Lease | undefined;
    let isReleased = false;
    const hold = async (values: number): Promise<void> => {
      if (values <= FEW_VALUES) return;
      const giveUp = Date.now() + this.#limits.upstreamTimeoutSeconds * 1000;
      while (!isReleased && this.#heldBesides(holding) > this.#limits.valuesAtOnce) {
        if (Date.now() >= giveUp) throw busy();
        await sleep(POLL_MILLISECONDS);
      }
      // The request has failed over another of its series.
      if (isReleased) throw busy();
      holding.values = Math.max(holding.values, values);
      lease?.release();
      lease = keepAlive(holding, LEASE_SECONDS);
      this.#holdings.add(holding);
    };
    const release = (): void => {
      isReleased = true;
      lease?.release();
    };
    return { hold, release, renew: () => lease?.renew(), isCounted: () => lease !== undefined };
  }

  #heldBesides(own: Holding): number {
    let total = 0;
    for (const holding of this.#holdings) {
      if (holding.expires <= Date.now()) this.#holdings.delete(holding);
      else if (holding !== own) total += holding.values;
    }
    return total;
  }
}

function busy(): WeirError {
  return new WeirError(503, 'Busy', 'The gateway is busy with other long series.', { retryAfterSeconds: 5 });
}
