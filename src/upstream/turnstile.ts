import { within } from '../model/async.ts';

/** Waits for a turn at a server among all isolates, and gives what ends it. Nothing if none came in time. */
export type AwaitTurn = (patienceMilliseconds: number) => Promise<(() => void) | undefined>;

/** By the name of a server's connections. */
export type Turnstiles = (name: string) => AwaitTurn | undefined;

/** Bounds the turns under way, first come first served. It lives in a Durable Object, where promises can be shared. */
export class Turnstile {
  readonly #waiting = new Set<() => void>();
  readonly #longestTurnMilliseconds: number;
  #free: number;

  /** A turn that nobody ends is ended after `longestTurnSeconds`. */
  constructor(size: number, longestTurnSeconds: number) {
    this.#free = size;
    this.#longestTurnMilliseconds = longestTurnSeconds * 1000;
  }

  async awaitTurn(patienceMilliseconds: number): ReturnType<AwaitTurn> {
    if (this.#free > 0) this.#free--;
    else {
      const { promise, resolve } = Promise.withResolvers<void>();
      this.#waiting.add(resolve);
      await within(patienceMilliseconds, promise);
      if (this.#waiting.delete(resolve)) return undefined;
    }
    let hasEnded = false;
    const end = (): void => {
      clearTimeout(timer);
      if (!hasEnded) this.#handOn();
      hasEnded = true;
    };
    const timer = setTimeout(end, this.#longestTurnMilliseconds);
    return end;
  }

  #handOn(): void {
    const [next] = this.#waiting;
    if (next && this.#waiting.delete(next)) next();
    else this.#free++;
  }
}
