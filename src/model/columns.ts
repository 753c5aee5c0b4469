/** Epoch milliseconds; both ends are included. */
export interface TimeWindow {
  start: number;
  end: number;
}

/** A series' values: epoch milliseconds beside numbers, NaN where a value is missing. */
export interface Columns {
  readonly times: Float64Array;
  readonly values: Float64Array;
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
  #length = 0;
  #isLent = false;

  get length(): number {
    return this.#length;
  }

  push(time: number, value: number): void {
    if (this.#length === this.#times.length) {
      // What `build` has handed out must stay readable.
      const grown = (column: Float64Array): Float64Array =>
        resized(this.#isLent ? column.slice() : column, this.#length * 2);
      this.#times = grown(this.#times);
      this.#values = grown(this.#values);
      this.#isLent = false;
    }
    this.#times[this.#length] = time;
    this.#values[this.#length++] = value;
  }

  /** The values in the order they were pushed. */
  build(): Columns {
    this.#isLent = true;
    return sliceColumns({ times: this.#times, values: this.#values }, 0, this.#length);
  }
}

/** Takes over the column's buffer, whose memory is then free at once rather than after the next collection. */
export function resized(column: Float64Array, length: number): Float64Array {
  return new Float64Array((column.buffer as ArrayBuffer).transfer(length * Float64Array.BYTES_PER_ELEMENT));
}

/** Frees the buffer under a column that nothing else reads. */
export function release(column: Float64Array): void {
  resized(column, 0);
}

/** A view, not a copy. */
export function sliceColumns({ times, values }: Columns, from: number, to?: number): Columns {
  return { times: times.subarray(from, to), values: values.subarray(from, to) };
}

export function concatColumns(parts: readonly Columns[]): Columns {
  const length = parts.reduce((sum, part) => sum + part.times.length, 0);
  const joined = { times: new Float64Array(length), values: new Float64Array(length) };
  let offset = 0;
  for (const part of parts) {
    joined.times.set(part.times, offset);
    joined.values.set(part.values, offset);
    offset += part.times.length;
  }
  return joined;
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
  const { times, values } = columns;
  if (isStrictlyAscending(times)) return columns;
  const order = Uint32Array.from(times.keys()).sort((a, b) => (times[a] as number) - (times[b] as number) || a - b);
  const kept = order.filter((index, rank) => times[index] !== times[order[rank + 1] ?? -1]);
  return {
    times: Float64Array.from(kept, (index) => times[index] as number),
    values: Float64Array.from(kept, (index) => values[index] as number),
  };
}

function isStrictlyAscending(times: Float64Array): boolean {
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
