const SHORTEST_STEP_MILLISECONDS = 10;
const LONGEST_STEP_MILLISECONDS = 1000;

interface Wait {
  milliseconds: number;
  since: number;
  /** The sum of its steps, which counts if the clock is set back. */
  stepped: number;
  onTime(): void;
}

/**
 * A timer that stops without `clearTimeout`. workerd keeps about 260 bytes for each cleared timeout until a Durable
 * Object sleeps, which a busy one never does. But a timeout that is left to run out keeps the object billed. So this
 * waits in short steps, and a stop leaves only one of them: about a quarter of the time waited, and at most a second.
 */
export class Timer {
  #wait: Wait | undefined;
  #isStepping = false;

  /** Takes the place of an earlier wait, and must not end sooner than that one would have. */
  start(milliseconds: number, onTime: () => void): this {
    this.#wait = { milliseconds, since: Date.now(), stepped: 0, onTime };
    if (!this.#isStepping) this.#step(this.#wait, 0);
    return this;
  }

  stop(): void {
    this.#wait = undefined;
  }

  #step(wait: Wait, waited: number): void {
    const longest = Math.min(SHORTEST_STEP_MILLISECONDS + Math.floor(waited / 4), LONGEST_STEP_MILLISECONDS);
    const step = Math.max(0, Math.min(longest, wait.milliseconds - waited));
    this.#isStepping = true;
    setTimeout(() => {
      wait.stepped += step;
      this.#isStepping = false;
      if (this.#wait) this.#check(this.#wait);
    }, step);
  }

  #check(wait: Wait): void {
    const waited = Math.max(wait.stepped, Date.now() - wait.since);
    if (waited < wait.milliseconds) this.#step(wait, waited);
    else {
      this.stop();
      wait.onTime();
    }
  }
}
