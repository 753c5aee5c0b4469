import type { Columns, TimeWindow } from '../model/columns.ts';
import { HOUR, SECOND } from '../model/durations.ts';
import type { Period } from './metadata/gml.ts';
import { overlap } from './windows.ts';

/** In one request. A server may build its whole answer in memory, at 10 KB a value. */
export const PIECE_VALUES = 50_000;
/** How much longer a piece may be than the one before, in case the values get denser. */
const GROWTH = 8;

export interface PieceBounds {
  /** Where the values are believed to lie. */
  extent: Period;
  /** The expected milliseconds between two values. */
  spacing: number;
  /** The longest window that the server takes, in milliseconds. */
  longest: number;
  /** Set if the server has refused or failed to give more values at once. */
  maxValues: number | undefined;
}

const lengthOf = ({ start, end }: TimeWindow): number => end - start + 1;

/** Cuts a window into pieces that a server can answer, the newest first. Each answer sizes the next piece. */
export class Pieces {
  /** What has not been read yet. */
  readonly #rest: TimeWindow;
  readonly #extent: Period;
  #longest: number;
  /** The length of the next piece, counted within the extent. */
  #span: number;
  #maxValues: number | undefined;

  constructor(window: TimeWindow, { extent, spacing, longest, maxValues }: PieceBounds) {
    this.#rest = { ...window };
    this.#extent = extent;
    this.#longest = longest;
    this.#maxValues = maxValues;
    this.#span = spacing * (maxValues ?? PIECE_VALUES);
  }

  /** The most values that came at once since the server last gave up, if it ever did. */
  get maxValues(): number | undefined {
    return this.#maxValues;
  }

  next(): TimeWindow | undefined {
    const rest = this.#rest;
    if (rest.start > rest.end) return undefined;
    const filled = overlap(rest, this.#extent);
    let start = rest.start;
    if (filled && this.#maxValues === undefined) {
      // A short last piece is not worth a request of its own.
      if (lengthOf(filled) > this.#span * 1.25) start = filled.end - this.#span + 1;
    } else if (filled) {
      // The limit may be on the window's length, so a long empty end is asked for by itself.
      start = rest.end - filled.end > this.#span ? filled.end + 1 : filled.end - this.#span + 1;
    }
    return { start: Math.ceil(Math.max(start, rest.start, rest.end - this.#longest)), end: rest.end };
  }

  /** The piece is read, and held these values. */
  done(piece: TimeWindow, { times }: Columns): void {
    this.#rest.end = piece.start - 1;
    const filled = overlap(piece, this.#extent);
    if (!filled) return;
    const length = Math.max(lengthOf(filled), Math.min(this.#span, HOUR));
    if (this.#maxValues === undefined) {
      this.#span = Math.min(length * GROWTH, (spacingOf(times) ?? Number.POSITIVE_INFINITY) * PIECE_VALUES);
      return;
    }
    this.#maxValues = Math.min(PIECE_VALUES, Math.max(this.#maxValues, times.length));
    // Near the proven size, the length that worked is kept.
    const room = (this.#maxValues * 0.95) / times.length;
    if (room > 1.2) this.#span = length * Math.min(2, room);
  }

  /** The piece was too much for the server. False if it cannot be made shorter. */
  shrink(piece: TimeWindow, factor: number): boolean {
    if (lengthOf(piece) < 2 * SECOND) return false;
    const filled = overlap(piece, this.#extent);
    const length = filled ? lengthOf(filled) : 0;
    if (length < HOUR && length * 2 < lengthOf(piece)) this.#longest = lengthOf(piece) / factor;
    else this.#span = Math.ceil(length / factor);
    this.#maxValues = 0;
    return true;
  }
}

/** The mean milliseconds between sorted times. */
export function spacingOf(times: Float64Array): number | undefined {
  return times.length < 2 ? undefined : ((times.at(-1) as number) - (times[0] as number)) / (times.length - 1);
}

/** Down to a power of two, so that what is stored seldom changes. */
export function roughly(number: number): number {
  return 2 ** Math.floor(Math.log2(number));
}

/** The window in parts of at most this length, oldest first. */
export function evenPieces({ start, end }: TimeWindow, longest: number): TimeWindow[] {
  const count = Math.max(1, Math.ceil((end - start) / longest));
  const border = (index: number): number => start + Math.ceil(((end - start + 1) * index) / count);
  return Array.from({ length: count }, (_, index) => ({ start: border(index), end: border(index + 1) - 1 }));
}
