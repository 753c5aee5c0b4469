import type { Columns } from '../../model/columns.ts';
import { packColumns, unpackColumns } from '../../model/packed-columns.ts';
import { type ValueSettings, withPeriods } from '../value-settings.ts';
import type { Chunk, ChunkTable } from './chunks.ts';

/** A summary in any other format is made again. */
const SUMMARY_FORMAT = 1;
/** With fewer values in an hour or a day, their summary would be no smaller than they are. */
const MIN_VALUES_PER_STEP = 8;

/** One chunk's values, and their summaries by UTC hour or day. A summary is made and stored when it is first needed. */
export class SummarisedChunk {
  readonly chunk: Chunk;
  readonly #table: ChunkTable;
  readonly #settings: ValueSettings;
  /** The times of the values before and after the chunk, to which a period may reach. */
  readonly #neighbours: [number | undefined, number | undefined];

  constructor(table: ChunkTable, chunks: readonly Chunk[], index: number, settings: ValueSettings) {
    this.chunk = chunks[index] as Chunk;
    this.#table = table;
    this.#settings = settings;
    this.#neighbours = [chunks[index - 1]?.last, chunks[index + 1]?.first];
  }

  values(): Columns {
    const columns = withPeriods(this.#table.columnsOf(this.chunk), this.#settings.period);
    const { spans } = columns;
    const [before = -Infinity, after = Infinity] = this.#neighbours;
    if (spans?.[0] === -Infinity) spans[0] = before - this.chunk.first;
    if (spans?.at(-1) === Infinity) spans[spans.length - 1] = after - this.chunk.last;
    return columns;
  }

  /** Whether a summary by steps of this many milliseconds is worth keeping. */
  isDense(step: number): boolean {
    const { first, last, count } = this.chunk;
    return count >= MIN_VALUES_PER_STEP * ((last - first) / step + 1);
  }

  /** A summary that is some of the values. */
  picked(name: string, pick: (all: Columns) => Columns): Columns {
    return unpackColumns(this.#stored(name, (all) => packColumns(pick(all))));
  }

  /** A summary that is a list of numbers. */
  numbers(name: string, make: (all: Columns) => Float64Array): Float64Array {
    return new Float64Array(this.#stored(name, (all) => make(all).buffer as ArrayBuffer));
  }

  #stored(name: string, make: (all: Columns) => ArrayBuffer): ArrayBuffer {
    const basis = JSON.stringify([SUMMARY_FORMAT, this.#settings, this.#neighbours]);
    return this.#table.summary(this.chunk, name, basis, () => make(this.values()));
  }
}
