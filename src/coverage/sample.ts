import { type Columns, ColumnsBuilder } from '../model/columns.ts';
import { quote, unreadable, WeirError } from '../model/error.ts';
import { DECIMAL } from '../model/text.ts';

/** Longitude, then latitude. */
export type Position = readonly [number, number];

/** A coverage's values at one point. */
export interface CoverageSample {
  /** Ascending. A time repeats where days that only a model's calendar has were moved to the end of their month. */
  columns: Columns;
  unit: string | undefined;
}

export interface ReadOptions {
  variable: string;
  noDataValues: readonly (number | string)[];
  maxValues: number;
}

const TIME =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?)?)?)? ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?$/i;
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

export function severalSeries(cause: string): WeirError {
  return new WeirError(502, 'SeveralSeries', `The answer holds more than one series: ${cause}.`);
}

/** Collects a sample from times as servers write them, in any calendar and any order. */
export class SampleBuilder {
  readonly #columns = new ColumnsBuilder();
  /** By row, the days by which a date was moved back. */
  readonly #moved = new Map<number, number>();
  readonly #options: ReadOptions;
  readonly #fills: number[];

  constructor(options: ReadOptions) {
    this.#options = options;
    const numbers = options.noDataValues.filter((fill) => DECIMAL.test(String(fill))).map(Number);
    // Grids hold 32-bit floats, so 1.0E20 also comes as 1.0000000200408773e20.
    this.#fills = [NETCDF_FILL, ...numbers].map(Math.fround);
  }

  get length(): number {
    return this.#columns.length;
  }

  add(writtenTime: string, writtenValue: string | number | null): void {
    const { maxValues } = this.#options;
    if (this.length >= maxValues) {
      throw new WeirError(502, 'UpstreamTooLarge', `The answer holds more than the limit of ${maxValues} values.`);
    }
    const { time, movedDays } = readTime(writtenTime);
    if (movedDays) this.#moved.set(this.length, movedDays);
    const value = typeof writtenValue === 'string' ? this.#number(writtenValue, writtenTime) : (writtenValue ?? NaN);
    this.#columns.push(time, Number.isFinite(value) && !this.#fills.includes(Math.fround(value)) ? value : NaN);
  }

  build(unit: string | undefined): CoverageSample {
    return { columns: this.#inOrder(this.#columns.build()), unit: unit || undefined };
  }

  #inOrder({ times, values }: Columns): Columns {
    const isAscending = times.every((time, row) => !row || time > (times[row - 1] as number));
    // Copies, since a sample is cached and the builder's buffers have room to spare.
    if (isAscending) return { times: times.slice(), values: values.slice() };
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
    const sorted = (column: Float64Array): Float64Array => Float64Array.from(order, (row) => column[row] as number);
    return { times: sorted(times), values: sorted(values) };
  }

  #number(text: string, time: string): number {
    if (DECIMAL.test(text)) return Number(text);
    if (MISSING.test(text) || this.#options.noDataValues.includes(text)) return NaN;
    throw unreadable(
      `The value ${quote(text)} at ${time} is no number. If it means "missing", add it to noDataValues.`,
    );
  }
}

/** Field by field: `Date` would turn the 30 February of a 360-day calendar into a day in March. */
function readTime(text: string): { time: number; movedDays: number } {
  const match = TIME.exec(text);
  const field = (index: number, absent = 0): number => Number(match?.[index] ?? absent);
  const [year, month, day] = [field(1), field(2, 1), field(3, 1)];
  const [hour, minute, second] = [field(4), field(5), field(6)];
  if (!match || month < 1 || month > 12 || day < 1 || day > 31 || hour > 24 || minute > 59 || second >= 61) {
    throw unreadable(`The time ${quote(text)} is no ISO 8601 time.`);
  }
  const date = new Date(0);
  date.setUTCFullYear(year, month, 0);
  const movedDays = Math.max(0, day - date.getUTCDate());
  const offsetMinutes = (match[7] === '-' ? -1 : 1) * (field(8) * 60 + field(9));
  const clock = (hour * 60 + minute - offsetMinutes) * 60_000 + Math.round(second * 1000);
  return { time: date.setUTCDate(day - movedDays) + clock, movedDays };
}
