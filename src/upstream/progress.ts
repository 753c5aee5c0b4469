import type { Limits } from '../config/limits.ts';

/** Less than this is no advance: a trickle can go on for ever, and two answers to one request differ a little. */
const STRIDE_BYTES = 65_536;

/** A timeout is this many times as long as the wait before Weir looks for a way round a server's silence. */
const TRIES_PER_TIMEOUT = 4;

/** In milliseconds. */
export function patienceOf({ upstreamTimeoutSeconds }: Pick<Limits, 'upstreamTimeoutSeconds'>): number {
  return (upstreamTimeoutSeconds * 1000) / TRIES_PER_TIMEOUT;
}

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
