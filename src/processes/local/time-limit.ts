import { Timer } from '../../model/timer.ts';

/** A timer that stands still while its run waits for others. */
export class TimeLimit {
  readonly #timer = new Timer();
  readonly #onOverdue: () => void;
  #leftMilliseconds: number;
  #since = 0;
  #pauses = 1;

  constructor(seconds: number, onOverdue: () => void) {
    this.#leftMilliseconds = seconds * 1000;
    this.#onOverdue = onOverdue;
    this.#resume();
  }

  async excluding(wait: Promise<void>): Promise<void> {
    this.stop();
    await wait.finally(() => this.#resume());
  }

  stop(): void {
    if (this.#pauses++) return;
    this.#timer.stop();
    this.#leftMilliseconds -= Date.now() - this.#since;
  }

  #resume(): void {
    if (--this.#pauses) return;
    this.#since = Date.now();
    this.#timer.start(this.#leftMilliseconds, this.#onOverdue);
  }
}
