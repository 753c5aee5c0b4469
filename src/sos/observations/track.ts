import type { WrittenPoint } from '../../geo/locate.ts';
import { type Columns, ColumnsBuilder, type TimeWindow } from '../../model/columns.ts';

/** What an observation says of a procedure or a feature. */
export interface Mention {
  identifier: string;
  label?: string | undefined;
  point?: WrittenPoint | undefined;
}

/** What tells one series in a response from another. */
export interface SeriesKey {
  procedure?: Mention | undefined;
  feature?: Mention | undefined;
  observedProperty?: string | undefined;
  /** The name of its column, in a result that has columns. */
  field?: string | undefined;
  /** What the observation as a whole observes, which may be several columns. */
  group: string[];
  /** Its links to `#ids` that the response lacks. They name nothing, but may tell two series apart. */
  dangling?: string | undefined;
  uom?: string | undefined;
  /** What it holds instead of numbers. Its values are then counted, but not kept. */
  nonNumeric?: string | undefined;
}

export interface ObservedSeries extends SeriesKey {
  /** In the order in which they count: of two at one time, the later. */
  columns: Columns;
  count: number;
  /** The longest period that one value stands for. */
  periodMilliseconds: number;
  /** Those that differ from their value's own time. */
  resultTimes: number[];
  /** Why its values cannot be trusted. The other series of the response are not affected. */
  fault?: string | undefined;
}

/** One series while it is read. */
export class Track {
  readonly key: SeriesKey;
  lastTime = Number.NaN;
  latestTime = Number.NEGATIVE_INFINITY;
  /** What the last row of an array said of these, if it has such columns. */
  lastLevel: string | undefined;
  lastSensor: string | undefined;
  periodMilliseconds = 0;
  fault: string | undefined;
  #count = 0;
  readonly #values = new ColumnsBuilder();
  /** The index at which each run of one result time begins, and that time; NaN where it is each value's own. */
  readonly #runs = new ColumnsBuilder();
  #resultTime = Number.NaN;

  constructor(key: SeriesKey) {
    this.key = key;
  }

  push(time: number, value: number, resultTime: number): void {
    this.lastTime = time;
    this.#count++;
    if (this.key.nonNumeric) return;
    if (!Object.is(resultTime, this.#resultTime)) this.#runs.push(this.#values.length, resultTime);
    this.#resultTime = resultTime;
    this.#values.push(time, value);
  }

  /** How many values in the window came earlier or later than all before them, and so repeat none. */
  advancesIn({ start, end }: TimeWindow): number {
    let [count, earliest, latest] = [0, Infinity, -Infinity];
    for (const time of this.#values.build().times) {
      if (time < start || time > end || (time >= earliest && time <= latest)) continue;
      [count, earliest, latest] = [count + 1, Math.min(earliest, time), Math.max(latest, time)];
    }
    return count;
  }

  finish(): ObservedSeries {
    const runs = this.#runs.build();
    const { key, periodMilliseconds, fault } = this;
    const resultTimes = [...new Set(runs.values)].filter((time) => !Number.isNaN(time));
    const columns = byResultTime(this.#values.build(), runs);
    return { ...key, columns, count: this.#count, periodMilliseconds, resultTimes, fault };
  }
}

/** Of several forecasts for one time the newest counts, in whatever order the server sent them. */
function byResultTime(columns: Columns, runs: Columns): Columns {
  const { times, values } = columns;
  if (!runs.times.length || times.every((time, index) => !index || time > (times[index - 1] as number))) return columns;
  const results = times.slice();
  runs.values.forEach((time, run) => {
    if (!Number.isNaN(time)) results.fill(time, runs.times[run], runs.times[run + 1]);
  });
  const order = Uint32Array.from(times.keys()).sort((a, b) => (results[a] as number) - (results[b] as number) || a - b);
  const ordered = (column: Float64Array): Float64Array => Float64Array.from(order, (index) => column[index] as number);
  return { times: ordered(times), values: ordered(values) };
}
