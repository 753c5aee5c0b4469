import { sleep } from '../model/async.ts';
import { noTurn } from './errors.ts';
import { type Claim, GRACE_MILLISECONDS, keepAlive, type Lease, POLL_MILLISECONDS } from './lease.ts';

/** Bounds the requests under way toward one server, first come first served. */
export class Slots {
  /** Holders, then waiters. */
  readonly #queue: Claim[] = [];
  readonly #size: number;

  constructor(size: number) {
    this.#size = size;
  }

  /** `elsewhere` is asked again and again during the wait. A place that it finds ends the wait. */
  async acquire(patienceSeconds: number, leaseSeconds: number, elsewhere?: () => Lease | undefined): Promise<Lease> {
    const giveUp = Date.now() + patienceSeconds * 1000;
    const place = { expires: Number.POSITIVE_INFINITY };
    while (!this.#hasTurn(place)) {
      const other = elsewhere?.();
      if (other || Date.now() >= giveUp) {
        place.expires = 0;
        if (other) return other;
        throw noTurn(patienceSeconds);
      }
      place.expires = Date.now() + GRACE_MILLISECONDS;
      await sleep(POLL_MILLISECONDS);
      place.expires = Number.POSITIVE_INFINITY;
    }
    return keepAlive(place, leaseSeconds);
  }

  /** A place if one is free now. */
  take(leaseSeconds: number): Lease | undefined {
    const place = { expires: 0 };
    return this.#hasTurn(place) ? keepAlive(place, leaseSeconds) : undefined;
  }

  #hasTurn(place: Claim): boolean {
    const now = Date.now();
    const live = this.#queue.filter(({ expires }) => expires > now);
    if (!live.includes(place)) live.push(place);
    this.#queue.splice(0, this.#queue.length, ...live);
    return live.indexOf(place) < this.#size;
  }
}
