import type { Limits } from '../config/limits.ts';
import type { WeirError } from '../model/error.ts';
import { Timer } from '../model/timer.ts';
import { timedOut } from './errors.ts';

/** Bounds one exchange twice: each wait for the server, and the whole. */
export class Deadline {
  /** Why the exchange was aborted, if for a fault. */
  cause: WeirError | undefined;
  readonly #controller = new AbortController();
  readonly #timer = new Timer();
  readonly #silenceSeconds: number;
  readonly #totalSeconds: number;
  readonly #end: number;

  constructor(limits: Limits, silenceSeconds = limits.upstreamTimeoutSeconds) {
    this.#silenceSeconds = silenceSeconds;
    this.#totalSeconds = Math.max(limits.upstreamTotalSeconds, silenceSeconds);
    this.#end = Date.now() + this.#totalSeconds * 1000;
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** `silence` completes the sentence "The server … for N s." */
  async wait<T>(pending: Promise<T>, silence: string): Promise<T> {
    const left = this.#end - Date.now();
    const isLastWait = left < this.#silenceSeconds * 1000 - 50;
    const message = isLastWait
      ? `The server did not finish its answer within ${this.#totalSeconds} s.`
      : `The server ${silence} for ${this.#silenceSeconds} s.`;
    const expired = Promise.withResolvers<never>();
    this.#timer.start(Math.min(left, this.#silenceSeconds * 1000), () => expired.reject(timedOut(message)));
    // An endless body never lets the timer fire.
    if (left <= 0) expired.reject(timedOut(message));
    try {
      return await Promise.race([expired.promise, pending]);
    } finally {
      this.#timer.stop();
    }
  }

  abort(cause?: WeirError): void {
    this.cause ??= cause;
    this.#controller.abort();
  }
}
