/** A timer that stands still while its run waits for others. */
export class TimeLimit {
  readonly #onOverdue: () => void;
  #leftMilliseconds: number;
  #since = 0;
  #pauses = 1;
  #cancel = (): void => {};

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
    this.#cancel();
    this.#leftMilliseconds -= Date.now() - this.#since;
  }

  #resume(): void {
    if (--this.#pauses) return;
    this.#since = Date.now();
    const timer = setTimeout(this.#onOverdue, Math.max(0, this.#leftMilliseconds));
    this.#cancel = () => clearTimeout(timer);
  }
}
