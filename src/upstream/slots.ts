import { sleep } from '../model/async.ts';
import { timedOut } from './errors.ts';

export interface Slot {
  /** Says that the holder is still at work. */
  renew(): void;
  release(): void;
}

const POLL_MILLISECONDS = 15;
const WAITER_GRACE_MILLISECONDS = 1000;

/**
 * Bounds the requests under way toward one server, first come first served. Requests of a Worker cannot share
 * promises, so waiters poll; and a request can vanish without running its `finally`, so every place expires.
 */
export class Slots {
  /** Holders, then waiters, each with the time at which it counts as gone. */
  readonly #queue: { expires: number }[] = [];
  readonly #size: number;

  constructor(size: number) {
    this.#size = size;
  }

  async acquire(patienceSeconds: number, leaseSeconds: number): Promise<Slot> {
    const giveUp = Date.now() + patienceSeconds * 1000;
    const place = { expires: Number.POSITIVE_INFINITY };
    const release = (): void => {
      place.expires = 0;
    };
    const renew = (): void => {
      place.expires = Date.now() + leaseSeconds * 1000 + WAITER_GRACE_MILLISECONDS;
    };
    while (!this.#hasTurn(place)) {
      if (Date.now() >= giveUp) {
        release();
        throw timedOut(`The server was busy with the gateway's other requests for ${patienceSeconds} s.`);
      }
      place.expires = Date.now() + WAITER_GRACE_MILLISECONDS;
      await sleep(POLL_MILLISECONDS);
      place.expires = Number.POSITIVE_INFINITY;
    }
    renew();
    return { renew, release };
  }

  #hasTurn(place: { expires: number }): boolean {
    const now = Date.now();
    const live = this.#queue.filter(({ expires }) => expires > now);
    if (!live.includes(place)) live.push(place);
    this.#queue.splice(0, this.#queue.length, ...live);
    return live.indexOf(place) < this.#size;
  }
}
