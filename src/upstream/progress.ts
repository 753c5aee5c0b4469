/** Less than this is no advance: a trickle can go on for ever, and two answers to one request differ a little. */
const STRIDE_BYTES = 65_536;

/** How far an answer has come. */
export class Progress {
  advancedAt = Date.now();
  /** Until a good status has arrived, less than any number. */
  #bytes = Number.NEGATIVE_INFINITY;
  #bytesAtAdvance = Number.NEGATIVE_INFINITY;

  reach(bytes: number): void {
    this.#bytes = bytes;
    if (bytes < this.#bytesAtAdvance + STRIDE_BYTES) return;
    this.#bytesAtAdvance = bytes;
    this.advancedAt = Date.now();
  }

  isAheadOf(other: Progress): boolean {
    return this.#bytes > other.#bytes + STRIDE_BYTES;
  }
}
