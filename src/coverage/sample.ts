import { readDetectionLimit } from '../model/censored.ts';
import { type Columns, ColumnsBuilder, concatColumns, isStrictlyAscending, reorderColumns } from '../model/columns.ts';
import { quote, unreadable, WeirError } from '../model/error.ts';
import { DEFAULT_NO_DATA_VALUES } from '../model/fill-values.ts';
import { NO_NOTE, type Note } from '../model/notes.ts';
import { DECIMAL } from '../model/text.ts';
import { type CoverageTime, midnightAfter, readTime } from './times.ts';

/** Longitude, then latitude. */
export type Position = readonly [number, number];

/** A coverage's values at one point. */
export interface CoverageSample {
  /** Ascending. A time repeats where days that only a model's calendar has were moved to the end of their month. */
  columns: Columns;
  unit: string | undefined;
}

/** A sample, and where the server says that it is from. */
export interface CellSample extends CoverageSample {
  /** The cell's centre. Its longitude is the server's, and may be beyond 180. */
  cell?: Position | undefined;
  level?: number | undefined;
}

export interface ReadOptions {
  variable: string;
  /** Default: the usual fillers. */
  noDataValues: readonly (number | string)[] | undefined;
  maxValues: number;
}

const MISSING = /^(nan|null|[+-]?inf(inity)?)?$/i;
/** What netCDF holds where nothing was written, if a file declares no fill value of its own. */
const NETCDF_FILL = 9.969209968386869e36;

export function wktOf([longitude, latitude]: Position): string {
  return `POINT(${decimal(longitude)} ${decimal(latitude)})`;
}

/** Without an exponent, which not every server reads. */
export function decimal(degrees: number): string {
  return Math.abs(degrees) < 1e-6 ? '0' : String(degrees);
}

/** A coordinate as an answer has it. */
export function numberIn(written: unknown): number | undefined {
  return DECIMAL.test(String(written)) ? Number(written) : undefined;
}

export function severalSeries(cause: string): WeirError {
  return new WeirError(502, 'SeveralSeries', `The answer holds more than one series: ${cause}.`);
}

/** Collects a sample from times as servers write them, in any calendar and any order. */
export class SampleBuilder {
  readonly #columns = new ColumnsBuilder();
  /** By row, the days by which a date was moved back. */
  readonly #moved = new Map<number, number>();
  /** By row, the times whose day depends on the calendar. */
  readonly #midnights = new Map<number, CoverageTime>();
  readonly #maxValues: number;
  readonly #noDataValues: readonly (number | string)[];
  readonly #fills: number[];

  constructor({ noDataValues, maxValues }: ReadOptions) {
    this.#maxValues = maxValues;
    this.#noDataValues = noDataValues ?? DEFAULT_NO_DATA_VALUES;
    const numbers = this.#noDataValues.flatMap((fill) => numberIn(fill) ?? []);
    // Grids hold 32-bit floats, so 1.0E20 also comes as 1.0000000200408773e20.
    this.#fills = [NETCDF_FILL, ...numbers].map(Math.fround);
  }

  get length(): number {
    return this.#columns.length;
  }

  /** `bounds` are the two ends of the period that the value stands for. */
  add(writtenTime: string, written: string | number | null, bounds?: readonly string[]): void {
    if (this.length >= this.#maxValues) {
      const message = `The answer holds more than the limit of ${this.#maxValues} values.`;
      throw new WeirError(502, 'UpstreamTooLarge', message);
    }
    const read = readTime(writtenTime);
    if (read.movedDays) this.#moved.set(this.length, read.movedDays);
    if ((read.endedDay ?? 0) >= 28) this.#midnights.set(this.length, read);

    const isText = typeof written === 'string' && !DECIMAL.test(written);
    const detectionLimit = isText ? this.#limitIn(written, writtenTime) : undefined;
    const number = isText ? NaN : Number(written ?? NaN);
    const value = Number.isFinite(number) && !this.#fills.includes(Math.fround(number)) ? number : NaN;

    const { span, periodShift } = bounds ? periodOf(read.time, bounds) : { span: 0, periodShift: 0 };
    const note: Note = {
      ...(read.offsetMinutes && { offsetMinutes: read.offsetMinutes }),
      ...(periodShift && { periodShift }),
      ...(detectionLimit && { detectionLimit }),
    };
    this.#columns.push(read.time, value, span, read.offsetMinutes || periodShift || detectionLimit ? note : NO_NOTE);
  }

  build(unit: string | undefined): CoverageSample {
    const columns = this.#columns.build();
    const has360Days = this.#moved.size > 0;
    for (const [row, read] of [...this.#midnights].reverse()) {
      const { time, movedDays } = midnightAfter(read, columns.times[row + 1], has360Days);
      columns.times[row] = time;
      this.#moved.set(row, movedDays);
    }
    return { columns: this.#inOrder(columns), unit: unit || undefined };
  }

  /** Copies, since a sample is cached and the builder's buffers have room to spare. */
  #inOrder(columns: Columns): Columns {
    const { times, values } = columns;
    if (isStrictlyAscending(times)) return concatColumns([columns]);
    const compare = (a: number, b: number): number =>
      (times[a] as number) - (times[b] as number) || (this.#moved.get(a) ?? 0) - (this.#moved.get(b) ?? 0);
    const order = Uint32Array.from(times.keys())
      .sort(compare)
      .filter((row, rank, sorted) => {
        const previous = sorted[rank - 1];
        if (previous === undefined || compare(previous, row) !== 0) return true;
        if (Object.is(values[previous], values[row])) return false;
        throw severalSeries(`it has different values for ${new Date(times[row] as number).toISOString()}`);
      });
    return reorderColumns(columns, order);
  }

  /** Text in the place of a number must be a word for "missing", or a detection limit. */
  #limitIn(text: string, time: string): Note['detectionLimit'] {
    if (MISSING.test(text) || this.#noDataValues.includes(text)) return undefined;
    const limit = readDetectionLimit(text);
    if (limit) return limit;
    throw unreadable(
      `The value ${quote(text)} at ${time} is no number. If it means "missing", add it to noDataValues.`,
    );
  }
}

function periodOf(time: number, bounds: readonly string[]): { span: number; periodShift: number } {
  const ends = bounds.map((bound) => readTime(bound).time);
  const [start, end] = [Math.min(...ends), Math.max(...ends)];
  if (start === end) return { span: 0, periodShift: 0 };
  return time === end ? { span: start - end, periodShift: 0 } : { span: end - start, periodShift: start - time };
}
