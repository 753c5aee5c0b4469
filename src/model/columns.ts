import { NO_NOTE, type Note, type NoteRuns, NoteRunsBuilder, noteAt } from './notes.ts';

/** Epoch milliseconds; both ends are included. */
export interface TimeWindow {
  start: number;
  end: number;
}

/** A series' values: epoch milliseconds beside numbers, NaN where a value is missing or censored. */
export interface Columns {
  readonly times: Float64Array;
  readonly values: Float64Array;
  /**
   * Each value's period, as the milliseconds from its time to the period's other end: negative if the period ends at
   * its time, positive if it starts there, 0 for an instant. An infinite span reaches to the neighbouring value.
   */
  readonly spans?: Float64Array | undefined;
  readonly notes?: NoteRuns | undefined;
}

/** What processes take and give. As an input: ascending, and free of repeated times. */
export interface TimeSeries extends Columns {
  uom?: string | undefined;
  /** The values are compass directions in degrees. Set for a series of the gateway, and for CSV that names them so. */
  isDirection?: boolean | undefined;
}

/** One observation; `null` is a missing measurement. */
export interface Sample {
  timestamp: number;
  value: number | null;
}

export const NO_COLUMNS: Columns = { times: new Float64Array(0), values: new Float64Array(0) };

export class ColumnsBuilder {
  #times: Float64Array = new Float64Array(16);
  #values: Float64Array = new Float64Array(16);
  #spans: Float64Array | undefined;
  #notes: NoteRunsBuilder | undefined;
  #lastNote = NO_NOTE;
  #length = 0;
  #isLent = false;

  get length(): number {
    return this.#length;
  }

  push(time: number, value: number, span = 0, note: Note = NO_NOTE): void {
    if (this.#length === this.#times.length) {
      // What `build` has handed out must stay readable.
      const grown = (column: Float64Array): Float64Array =>
        resized(this.#isLent ? column.slice() : column, this.#length * 2);
      this.#times = grown(this.#times);
      this.#values = grown(this.#values);
      this.#spans &&= grown(this.#spans);
      this.#isLent = false;
    }
    if (span) {
      this.#spans ??= new Float64Array(this.#times.length);
      this.#spans[this.#length] = span;
    }
    if (note !== this.#lastNote) {
      this.#notes ??= new NoteRunsBuilder();
      this.#notes.set(this.#length, note);
      this.#lastNote = note;
    }
    this.#times[this.#length] = time;
    this.#values[this.#length++] = value;
  }

  /** The values in the order they were pushed. */
  build(): Columns {
    this.#isLent = true;
    const filled = sliceColumns({ times: this.#times, values: this.#values, spans: this.#spans }, 0, this.#length);
    return columnsOf(filled.times, filled.values, filled.spans, this.#notes?.build());
  }
}

/** Leaves out the members that a series does not have. */
export function columnsOf(times: Float64Array, values: Float64Array, spans?: Float64Array, notes?: NoteRuns): Columns {
  return { times, values, ...(spans && { spans }), ...(notes && { notes }) };
}

/** Takes over the column's buffer, whose memory is then free at once rather than after the next collection. */
export function resized(column: Float64Array, length: number): Float64Array {
  return new Float64Array((column.buffer as ArrayBuffer).transfer(length * Float64Array.BYTES_PER_ELEMENT));
}

/** Frees the buffer under a column that nothing else reads. */
export function release(column: Float64Array): void {
  resized(column, 0);
}

/** A view, not a copy. Negative indexes count from the end. */
export function sliceColumns({ times, values, spans, notes }: Columns, from: number, to?: number): Columns {
  const part = times.subarray(from, to);
  const first = (part.byteOffset - times.byteOffset) / Float64Array.BYTES_PER_ELEMENT;
  const runs = notes && new NoteRunsBuilder();
  runs?.copy(0, notes, first, first + part.length);
  return columnsOf(part, values.subarray(from, to), spans?.subarray(from, to), runs?.build());
}

/** Joins parts whose total length is known, so that each can be freed as soon as it is added. */
export class ColumnsJoiner {
  readonly #times: Float64Array;
  readonly #values: Float64Array;
  #spans: Float64Array | undefined;
  readonly #notes = new NoteRunsBuilder();
  #length = 0;

  constructor(capacity: number) {
    this.#times = new Float64Array(capacity);
    this.#values = new Float64Array(capacity);
  }

  add({ times, values, spans, notes }: Columns): void {
    this.#times.set(times, this.#length);
    this.#values.set(values, this.#length);
    if (spans?.length) {
      this.#spans ??= new Float64Array(this.#times.length);
      this.#spans.set(spans, this.#length);
    }
    this.#notes.copy(this.#length, notes, 0, times.length);
    this.#length += times.length;
  }

  /** Cut to length, since a view would be sent to another object with its whole buffer. */
  finish(): Columns {
    const cut = (column: Float64Array): Float64Array =>
      column.length === this.#length ? column : resized(column, this.#length);
    return columnsOf(cut(this.#times), cut(this.#values), this.#spans && cut(this.#spans), this.#notes.build());
  }
}

/** Always a copy. */
export function concatColumns(parts: readonly Columns[]): Columns {
  const joiner = new ColumnsJoiner(parts.reduce((sum, part) => sum + part.times.length, 0));
  for (const part of parts) joiner.add(part);
  return joiner.finish();
}

/** A copy of the values at these indexes, in this order. */
export function reorderColumns(columns: Columns, indexes: ArrayLike<number>): Columns {
  const picked = (column: Float64Array): Float64Array => {
    const copy = new Float64Array(indexes.length);
    for (let at = 0; at < copy.length; at++) copy[at] = column[indexes[at] as number] as number;
    return copy;
  };
  const runs = new NoteRunsBuilder();
  if (columns.notes) for (let at = 0; at < indexes.length; at++) runs.set(at, noteAt(columns, indexes[at] as number));
  return columnsOf(picked(columns.times), picked(columns.values), columns.spans && picked(columns.spans), runs.build());
}

/** The index of the first time that is not before `time`. */
export function firstIndexFrom(times: Float64Array, time: number): number {
  let low = 0;
  let high = times.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((times[middle] as number) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A view of sorted columns within the window. Times are whole milliseconds. */
export function clipColumns(columns: Columns, { start, end }: TimeWindow): Columns {
  return sliceColumns(columns, firstIndexFrom(columns.times, start), firstIndexFrom(columns.times, end + 1));
}

/** Sorts by time. Of values that share a time the last one sent wins, since corrections follow originals. */
export function sortColumns(columns: Columns): Columns {
  const { times } = columns;
  if (isStrictlyAscending(times)) return columns;
  const order = Uint32Array.from(times.keys()).sort((a, b) => (times[a] as number) - (times[b] as number) || a - b);
  const kept = order.filter((index, rank) => times[index] !== times[order[rank + 1] ?? -1]);
  return reorderColumns(columns, kept);
}

export function isStrictlyAscending(times: Float64Array): boolean {
  for (let i = 1; i < times.length; i++) if ((times[i] as number) <= (times[i - 1] as number)) return false;
  return true;
}

/** A negative index counts from the end. */
export function sampleAt({ times, values }: Columns, index: number): Sample | undefined {
  const timestamp = times.at(index);
  const value = values.at(index);
  if (timestamp === undefined || value === undefined) return undefined;
  return { timestamp, value: Number.isNaN(value) ? null : value };
}
