import { sleep } from '../model/async.ts';
import { type Claim, GRACE_MILLISECONDS, keepAlive, type Lease, POLL_MILLISECONDS } from './lease.ts';

/** A counting semaphore for the requests of one isolate, which cannot share promises. First come, first served. */
export class PollingSemaphore {
  /** Holders, then waiters. */
  #queue: Claim[] = [];
  readonly #permits: number;

  constructor(permits: number) {
    this.#permits = permits;
  }

  /** Gives nothing if no permit came in time. */
  async acquire(waitSeconds: number, leaseSeconds: number): Promise<Lease | undefined> {
    const giveUp = Date.now() + waitSeconds * 1000;
    const claim = { expires: Number.POSITIVE_INFINITY };
    while (this.#positionOf(claim) >= this.#permits) {
      if (Date.now() >= giveUp) {
        claim.expires = 0;
        return undefined;
      }
      claim.expires = Date.now() + GRACE_MILLISECONDS;
      await sleep(POLL_MILLISECONDS);
      claim.expires = Number.POSITIVE_INFINITY;
    }
    return keepAlive(claim, leaseSeconds);
  }

  #positionOf(claim: Claim): number {
    const now = Date.now();
    this.#queue = this.#queue.filter(({ expires }) => expires > now);
    if (!this.#queue.includes(claim)) this.#queue.push(claim);
    return this.#queue.indexOf(claim);
  }
}
