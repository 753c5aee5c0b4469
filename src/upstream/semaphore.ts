import { within } from '../model/async.ts';
import { Timer } from '../model/timer.ts';

/** A counting semaphore, first come first served. It is for a Durable Object, where requests can share promises. */
export class Semaphore {
  readonly #waiting = new Set<() => void>();
  readonly #longestHoldMilliseconds: number;
  #free: number;

  /** A permit that nobody releases is taken back after `longestHoldSeconds`. */
  constructor(permits: number, longestHoldSeconds: number) {
    this.#free = permits;
    this.#longestHoldMilliseconds = longestHoldSeconds * 1000;
  }

  /** Gives the function that releases the permit, or nothing if none came in time. */
  async acquire(waitMilliseconds: number): Promise<(() => void) | undefined> {
    if (this.#free > 0) this.#free--;
    else {
      const { promise, resolve } = Promise.withResolvers<void>();
      this.#waiting.add(resolve);
      await within(waitMilliseconds, promise);
      if (this.#waiting.delete(resolve)) return undefined;
    }
    let isReleased = false;
    const release = (): void => {
      timer.stop();
      if (!isReleased) this.#handOn();
      isReleased = true;
    };
    const timer = new Timer().start(this.#longestHoldMilliseconds, release);
    return release;
  }

  #handOn(): void {
    const [next] = this.#waiting;
    if (next && this.#waiting.delete(next)) next();
    else this.#free++;
  }
}
