import { sideOfLimit, splitCensored } from '../../../../model/censored.ts';
import { type Columns, ColumnsBuilder, concatColumns } from '../../../../model/columns.ts';
import { DAY } from '../../../../model/durations.ts';
import { quote } from '../../../../model/error.ts';
import { DEFAULT_NO_DATA_VALUES } from '../../../../model/fill-values.ts';
import { censoredReasonIn } from '../../../../model/mark-kinds.ts';
import { noteOf, type Quality } from '../../../../model/notes.ts';
import { spanOf } from '../../../../model/periods.ts';
import { isWorse, qualityOf } from '../../../../model/quality-codes.ts';
import type { Layout, Row } from './layout.ts';
import { type DecimalMark, isMissing, readNumbers } from './numbers.ts';
import { readTimes, splitPeriod } from './times.ts';

/** What the other cells of a row say about its value. */
interface Marks {
  quality?: Quality | undefined;
  qualityCode?: string;
  isNil?: boolean;
  censoredReason?: string | undefined;
}

/** The cells that matter in each row. They are read once all are there, since a column as a whole decides how. */
export class Table {
  readonly values: string[] = [];
  readonly #layout: Layout;
  readonly #lines: number[] = [];
  readonly #times: string[] = [];
  // These have an entry only for the rows that say something.
  readonly #starts = new Map<number, string>();
  readonly #ends = new Map<number, string>();
  readonly #marks = new Map<number, Marks>();
  readonly #levels: string[] = [];

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  add({ cells, line }: Row): void {
    const layout = this.#layout;
    const index = this.#lines.push(line) - 1;
    const joined = (columns: number[]): string =>
      columns
        .map((at) => cells[at] ?? '')
        .join(' ')
        .trim();
    const [first = '', last] = splitPeriod(joined(layout.time));
    const [start, end] = [last ? first : joined(layout.start), joined(layout.end)];
    this.#times.push(last ?? first);
    this.values.push(cells[layout.value] ?? '');
    if (!isMissing(start)) this.#starts.set(index, start);
    if (!isMissing(end)) this.#ends.set(index, end);
    const marks = marksIn(cells, layout);
    if (Object.keys(marks).length) this.#marks.set(index, marks);
    if (layout.levels.length) this.#levels.push(joined(layout.levels));
  }

  read(usualMark: DecimalMark | undefined): Columns {
    const lines = this.#lines;
    const [times, starts, ends] = this.#readTimes();
    const numbers = readNumbers({ texts: this.values, lines }, usualMark);
    this.#assertOneLevel(times);
    const columns = new ColumnsBuilder();
    times.forEach((time, index) => {
      const start = starts.get(index) ?? time;
      let end = ends.get(index) ?? time;
      // From 23:00 to 00:00, with one date for both.
      if (end <= start && this.#endsOnRowDate && ends.has(index)) end += DAY;
      if (start > end && starts.has(index))
        throw new SyntaxError(`Line ${lines[index]}: its period ends before it starts.`);
      const { span, periodShift } = spanOf(time, start, end);
      const number = numbers[index] as number;
      const { isNil, censoredReason, quality, qualityCode } = this.#marks.get(index) ?? {};
      const isNumber = !Number.isNaN(number) && !DEFAULT_NO_DATA_VALUES.includes(number);
      const flag =
        splitCensored(this.values[index] as string)?.flag ??
        (censoredReason && isNumber ? sideOfLimit(censoredReason) : undefined);
      const isMeasured = isNumber && !flag && !censoredReason && !isNil && quality !== 'missing';
      const note = noteOf({
        quality,
        qualityCode,
        periodShift,
        detectionLimit: flag && { flag, detectionLimit: number },
      });
      columns.push(time, isMeasured ? number : Number.NaN, span, note);
    });
    // A copy, without the builder's spare room.
    return concatColumns([columns.build()]);
  }

  get #endsOnRowDate(): boolean {
    const { time, end } = this.#layout;
    return end.length > 1 && end[0] === time[0] && end[1] !== time[1];
  }

  /** All at once, so that one decision on the order of day and month holds for them. */
  #readTimes(): [times: Float64Array, starts: Map<number, number>, ends: Map<number, number>] {
    const bounds = [...this.#starts, ...this.#ends];
    const texts = this.#times.concat(bounds.map(([, text]) => text));
    const lines = this.#lines.concat(bounds.map(([index]) => this.#lines[index] as number));
    const all = readTimes({ texts, lines }, this.#layout.zone);
    let next = this.#times.length;
    const take = (bound: Map<number, string>): Map<number, number> =>
      new Map(bound.keys().map((index) => [index, all[next++] as number]));
    return [all.subarray(0, next), take(this.#starts), take(this.#ends)];
  }

  #assertOneLevel(times: Float64Array): void {
    const seen = new Map<number | undefined, string>();
    this.#levels.forEach((level, index) => {
      const other = seen.get(times[index]) ?? level;
      seen.set(times[index], level);
      if (other === level) return;
      const { headings, levels } = this.#layout;
      const heading = quote(levels.map((at) => headings[at]).join(' '), 30);
      const found = `${heading} is ${quote(level, 30)}, and ${quote(other, 30)} in another row of the same time`;
      throw new SyntaxError(`It holds several series: in line ${this.#lines[index]}, ${found}.`);
    });
  }
}

/** Of several flags the worst counts. A column of words leaves the code to a column of codes. */
function marksIn(cells: string[], layout: Layout): Marks {
  const marks: Marks = {};
  for (const { at, kind, name } of layout.marks) {
    const code = cells[at] ?? '';
    if (isMissing(code)) continue;
    const reason = censoredReasonIn(code, kind, name);
    if (reason) marks.censoredReason = reason;
    else if (kind === 'nilReason') marks.isNil = true;
    else if (kind === 'flag') {
      const meaning = qualityOf(code, name);
      if (isWorse(meaning, marks.quality)) marks.quality = meaning;
      if (marks.qualityCode === undefined || marks.qualityCode === marks.quality) marks.qualityCode = code;
    }
  }
  return marks;
}
