import { type Columns, firstIndexFrom, reorderColumns, resized } from '../model/columns.ts';
import { countedTime, spanAt } from '../model/periods.ts';
import type { Calendar } from './calendar.ts';
import { Resultant } from './direction.ts';
import { bitOf, forEachFlagged } from './flags.ts';
import { Totals } from './statistics.ts';

// A tally is a row of numbers from which every statistic of one interval follows. Stored summaries hold such rows, so
// a change to them needs a new format number there.

const [START, NEXT, FIRST, LAST, COUNT, MISSING, MIN, MAX] = [0, 1, 2, 3, 4, 5, 6, 7];
const [SUM, LOST, MAGNITUDE, EAST, NORTH, LONGEST, FLAGS, LEVEL] = [8, 9, 10, 11, 12, 13, 14, 15];
const WIDTH = 16;

export interface Tally {
  start: number;
  next: number;
  totals: Totals;
  resultant: Resultant;
  missing: number;
  /** The length of the longest period among the values that are not missing. */
  longestPeriod: number;
  /** The bits of the values' flags, and the level of the first flagged value. */
  flags: number;
  flaggedLevel: number;
}

/** Sums up values, or the tallies of shorter intervals, for each interval of a calendar. */
export class Tallies {
  readonly #calendar: Calendar;
  readonly #isDirection: boolean;
  #rows: Float64Array = new Float64Array(16 * WIDTH);
  #end = 0;

  constructor(calendar: Calendar, isDirection = false) {
    this.#calendar = calendar;
    this.#isDirection = isDirection;
  }

  get length(): number {
    return this.#end / WIDTH;
  }

  /** A copy, for `addRows`. */
  rows(): Float64Array {
    return this.#rows.slice(0, this.#end);
  }

  addValues(given: Columns): this {
    const columns = byCountedTime(given);
    const { times, values, spans } = columns;
    const row = new Float64Array(WIDTH);
    for (let from = 0; from < times.length; ) {
      const at = this.#rowFor(times[from] as number);
      const to = firstIndexFrom(times, this.#rows[at + NEXT] as number);
      const { count, min, max, sum, lost, magnitude } = new Totals().addValues(values, from, to);
      const { east, north } = new Resultant().addValues(values, from, this.#isDirection ? to : from);
      let longest = 0;
      for (let i = from; spans && i < to; i++) {
        if (!Number.isNaN(values[i])) longest = Math.max(longest, spans[i] as number);
      }
      const [first, last] = [times[from] as number, times[to - 1] as number];
      row.set([first, last, count, to - from - count, min, max, sum, lost, magnitude, east, north, longest], FIRST);
      merge(this.#rows, at, row, 0);
      from = to;
    }
    forEachFlagged(columns, (index, flag, level) => {
      const at = this.#rowFor(times[index] as number);
      if (!this.#rows[at + FLAGS]) this.#rows[at + LEVEL] = level;
      (this.#rows[at + FLAGS] as number) |= bitOf(flag);
    });
    return this;
  }

  /** Adds nothing, and gives `false`, if a row has values of two intervals. */
  addRows(rows: Float64Array): boolean {
    let span = { start: 0, next: 0 };
    for (let at = 0; at < rows.length; at += WIDTH) {
      const first = rows[at + FIRST] as number;
      if (first < span.start || first >= span.next) span = this.#calendar(first);
      if ((rows[at + LAST] as number) >= span.next) return false;
    }
    for (let at = 0; at < rows.length; at += WIDTH) {
      const into = this.#rowFor(rows[at + FIRST] as number);
      merge(this.#rows, into, rows, at);
    }
    return true;
  }

  at(index: number): Tally {
    const field = (offset: number): number => this.#rows[index * WIDTH + offset] as number;
    const totals = new Totals();
    const resultant = new Resultant();
    totals.count = resultant.count = field(COUNT);
    totals.min = field(MIN);
    totals.max = field(MAX);
    totals.sum = field(SUM);
    totals.lost = field(LOST);
    totals.magnitude = field(MAGNITUDE);
    resultant.east = field(EAST);
    resultant.north = field(NORTH);
    return {
      start: field(START),
      next: field(NEXT),
      totals,
      resultant,
      missing: field(MISSING),
      longestPeriod: field(LONGEST),
      flags: field(FLAGS),
      flaggedLevel: field(LEVEL),
    };
  }

  /** The offset of the row of a time's interval, which is added in its place if it is new. Mostly it is the last. */
  #rowFor(time: number): number {
    let at = this.#end;
    if (at && time < (this.#rows[at - WIDTH + START] as number)) at = this.#firstRowAfter(time);
    if (at && time < (this.#rows[at - WIDTH + NEXT] as number)) return at - WIDTH;
    if (this.#end === this.#rows.length) this.#rows = resized(this.#rows, 2 * this.#end);
    const { start, next } = this.#calendar(time);
    this.#rows.copyWithin(at + WIDTH, at, this.#end).fill(0, at, at + WIDTH);
    this.#rows.set([start, next, Infinity, -Infinity, 0, 0, Infinity, -Infinity], at);
    this.#end += WIDTH;
    return at;
  }

  #firstRowAfter(time: number): number {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#rows[middle * WIDTH + START] as number) <= time) low = middle + 1;
      else high = middle;
    }
    return low * WIDTH;
  }
}

function merge(rows: Float64Array, at: number, others: Float64Array, from: number): void {
  const own = (field: number): number => rows[at + field] as number;
  const other = (field: number): number => others[from + field] as number;
  const [a, b] = [own(SUM), other(SUM)];
  rows[at + SUM] = a + b;
  rows[at + LOST] = own(LOST) + other(LOST) + (Math.abs(a) >= Math.abs(b) ? a - (a + b) + b : b - (a + b) + a);
  rows[at + MAGNITUDE] = own(MAGNITUDE) + other(MAGNITUDE);
  rows[at + COUNT] = own(COUNT) + other(COUNT);
  rows[at + MISSING] = own(MISSING) + other(MISSING);
  rows[at + EAST] = own(EAST) + other(EAST);
  rows[at + NORTH] = own(NORTH) + other(NORTH);
  rows[at + FIRST] = Math.min(own(FIRST), other(FIRST));
  rows[at + LAST] = Math.max(own(LAST), other(LAST));
  rows[at + MIN] = Math.min(own(MIN), other(MIN));
  rows[at + MAX] = Math.max(own(MAX), other(MAX));
  rows[at + LONGEST] = Math.max(own(LONGEST), other(LONGEST));
  if (!own(FLAGS)) rows[at + LEVEL] = other(LEVEL);
  rows[at + FLAGS] = own(FLAGS) | other(FLAGS);
}

/** With the times for which the values count, ascending, and with the periods' known lengths as spans. */
function byCountedTime(columns: Columns): Columns {
  if (!columns.spans) return columns;
  const times = columns.times.map((_, index) => countedTime(columns, index));
  const spans = times.map((_, index) => Math.abs(spanAt(columns, index))).map((span) => (span < Infinity ? span : 0));
  const counted = { ...columns, times, spans };
  if (times.every((time, index) => time >= (times[index - 1] ?? time))) return counted;
  // Periods that overlap need not have their middles in the order of their timestamps.
  const order = Uint32Array.from(times.keys()).sort((a, b) => (times[a] as number) - (times[b] as number));
  return reorderColumns(counted, order);
}
