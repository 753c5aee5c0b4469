import { sleep } from '../model/async.ts';
import { timedOut } from './errors.ts';

export interface Slot {
  /** Says that the holder is still at work. */
  renew(): void;
  release(): void;
}

interface Place {
  /** When it counts as gone. */
  expires: number;
}

const POLL_MILLISECONDS = 15;
const HEARTBEAT_MILLISECONDS = 500;
/** A place whose request gives no sign of life for this long is given to the next. */
const GRACE_MILLISECONDS = 3000;

/**
 * Bounds the requests under way toward one server, first come first served. Requests of a Worker cannot share
 * promises, so waiters poll; and a request can vanish without running its `finally`, so every place expires.
 */
export class Slots {
  /** Holders, then waiters. */
  readonly #queue: Place[] = [];
  readonly #size: number;

  constructor(size: number) {
    this.#size = size;
  }

  async acquire(patienceSeconds: number, leaseSeconds: number): Promise<Slot> {
    const giveUp = Date.now() + patienceSeconds * 1000;
    const place = { expires: Number.POSITIVE_INFINITY };
    while (!this.#hasTurn(place)) {
      if (Date.now() >= giveUp) {
        place.expires = 0;
        throw timedOut(`The server was busy with the gateway's other requests for ${patienceSeconds} s.`);
      }
      place.expires = Date.now() + GRACE_MILLISECONDS;
      await sleep(POLL_MILLISECONDS);
      place.expires = Number.POSITIVE_INFINITY;
    }
    return this.#hold(place, leaseSeconds);
  }

  /** A place if one is free now. */
  take(leaseSeconds: number): Slot | undefined {
    const place = { expires: 0 };
    return this.#hasTurn(place) ? this.#hold(place, leaseSeconds) : undefined;
  }

  #hold(place: Place, leaseSeconds: number): Slot {
    let leaseEnd = 0;
    const release = (): void => {
      clearInterval(heartbeat);
      place.expires = 0;
    };
    const beat = (): void => {
      if (Date.now() > leaseEnd) release();
      else place.expires = Date.now() + GRACE_MILLISECONDS;
    };
    const renew = (): void => {
      leaseEnd = Date.now() + leaseSeconds * 1000;
    };
    // A timer ends with its request.
    const heartbeat = setInterval(beat, HEARTBEAT_MILLISECONDS);
    renew();
    beat();
    return { renew, release };
  }

  #hasTurn(place: Place): boolean {
    const now = Date.now();
    const live = this.#queue.filter(({ expires }) => expires > now);
    if (!live.includes(place)) live.push(place);
    this.#queue.splice(0, this.#queue.length, ...live);
    return live.indexOf(place) < this.#size;
  }
}
