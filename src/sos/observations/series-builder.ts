import {
  type Columns,
  ColumnsBuilder,
  isStrictlyAscending,
  reorderColumns,
  type TimeWindow,
} from '../../model/columns.ts';
import type { Note } from '../../model/notes.ts';
import type { Marks } from './marks.ts';
import type { NilValues } from './nil-values.ts';
import { Qualifiers } from './qualifiers.ts';
import type { SeriesKey } from './series-key.ts';
import { closeSpans } from './spans.ts';

export interface ObservedSeries extends SeriesKey {
  /** In the order in which they count: of two at one time, the later. */
  columns: Columns;
  count: number;
  /** By how much to widen a request: the longest stated period, or two of those that reach to a neighbour. */
  periodMilliseconds: number;
  /** Those that differ from their value's own time. */
  resultTimes: number[];
  /** Why its values cannot be trusted. The other series of the response are not affected. */
  fault?: string | undefined;
}

/** One series while it is read. */
export class SeriesBuilder {
  readonly key: SeriesKey;
  readonly nilValues: NilValues;
  lastTime = Number.NaN;
  latestTime = Number.NEGATIVE_INFINITY;
  /** What the last row of an array said, if it has such a column. */
  lastSensor: string | undefined;
  fault: string | undefined;
  #longestPeriod = 0;
  #count = 0;
  readonly #values = new ColumnsBuilder();
  /** The index at which each run of one result time begins, and that time; NaN where it is each value's own. */
  readonly #runs = new ColumnsBuilder();
  #resultTime = Number.NaN;
  #qualifiers: Qualifiers | undefined;

  constructor(key: SeriesKey, nilValues: NilValues) {
    this.key = key;
    this.nilValues = nilValues;
  }

  /** For a value that is not kept. */
  count(time: number): void {
    this.lastTime = time;
    this.#count++;
  }

  push(time: number, value: number, span: number, note: Note, resultTime: number, marks: Marks | undefined): void {
    const index = this.#values.length;
    if (marks?.level || marks?.qualifier) this.#qualifiers ??= new Qualifiers();
    this.#qualifiers?.add(index, marks ?? {}, !(time <= this.lastTime));
    this.count(time);
    if (span && Number.isFinite(span)) this.#longestPeriod = Math.max(this.#longestPeriod, Math.abs(span));
    if (!Object.is(resultTime, this.#resultTime)) this.#runs.push(index, resultTime);
    this.#resultTime = resultTime;
    this.#values.push(time, value, span, note);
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
    const resultTimes = [...new Set(runs.values)].filter((time) => !Number.isNaN(time));
    let columns = this.#values.build();
    let fault = this.fault ?? this.#qualifiers?.levelsFault;
    if ((runs.times.length || columns.spans || this.#qualifiers) && !isStrictlyAscending(columns.times)) {
      // Of several forecasts for one time the newest counts, in whatever order the server sent them.
      const results = resultTimeOfEach(columns.times, runs);
      const order = orderBy(columns.times, results);
      fault ??= this.#clashIn(columns, order, results);
      columns = reorderColumns(columns, order);
    }
    const closed = columns.spans && isStrictlyAscending(columns.times) ? closeSpans(columns) : 0;
    // The outermost of such values gets its period only beside two neighbours, so requests must reach that far.
    const periodMilliseconds = Math.max(this.#longestPeriod, 2 * closed);
    return { ...this.key, columns, count: this.#count, periodMilliseconds, resultTimes, fault };
  }

  /** Why two values of one time are two series, rather than a value and its correction. */
  #clashIn({ times, values, spans }: Columns, order: Uint32Array, results: Float64Array): string | undefined {
    let winner = -1;
    for (const index of order.toReversed()) {
      if (times[index] !== times[winner]) winner = index;
      const [own = 0, other = 0] = [spans?.[index], spans?.[winner]];
      if (own && other && own !== other && Number.isFinite(own + other) && results[index] === results[winner]) {
        return 'The result holds values for periods of different lengths at one time, which is no time series.';
      }
      const clash = Object.is(values[index], values[winner]) ? undefined : this.#qualifiers?.clash(index, winner);
      if (clash) return clash;
    }
    return undefined;
  }
}

function resultTimeOfEach(times: Float64Array, runs: Columns): Float64Array {
  const results = times.slice();
  runs.values.forEach((time, run) => {
    if (!Number.isNaN(time)) results.fill(time, runs.times[run], runs.times[run + 1]);
  });
  return results;
}

function orderBy(first: Float64Array, second: Float64Array): Uint32Array {
  return Uint32Array.from(first.keys()).sort(
    (a, b) => (first[a] as number) - (first[b] as number) || (second[a] as number) - (second[b] as number) || a - b,
  );
}
