import { quote } from '../../../../model/error.ts';
import { isMissing, isNumber } from './numbers.ts';
import { isClock, isNumericTime, looksLikeDate } from './times.ts';

export interface Row {
  cells: string[];
  line: number;
}

/** Where a table keeps what. Columns count from 0. */
export interface Layout {
  firstLine: number;
  /** Empty if there is no header. */
  headings: string[];
  /** The date, and the time of day if that has a column of its own. */
  time: number[];
  value: number;
  /** The unit that the value's heading names. */
  uom: string | undefined;
  /** Columns that must be the same in every row, the unit's among them. */
  keys: number[];
  unit: number | undefined;
}

const TIME_NAME = /^(time|timestamp|date|date ?\/?_?time|phenomenon ?_?time|datum|zeit|zeitpunkt|zeitstempel)$/i;
const VALUE_NAME = /^(value|result|wert|messwert)$/i;
const UNIT_NAME = /^(uom|units?|einheit)$/i;
const KEY_NAME = /^(station|site|phenomenon|parameter|variable|series|sensor)$/i;
/** Numbers that are no measurements. */
const LABEL_NAME = /^(|#|id|no\.?|nr\.?|index|station.*|site.*|lat(itude)?|lon(gitude)?|quality.*|flags?|status)$/i;
const HEADING = /^(.*?) ?(?:\[(.*)\]|\((.*)\))?$/;

const nameOf = (heading = ''): string => HEADING.exec(heading)?.[1] ?? '';

/** How many rows have a time and something beside it. The right delimiter gives the most. */
export function countTimed(rows: Row[]): number {
  const isTime = (cell: string): boolean => (looksLikeDate(cell) && !/[;\t|]|,.*,/.test(cell)) || isNumericTime(cell);
  const isValue = (cell: string): boolean => isNumber(cell) || isMissing(cell);
  return rows.filter(({ cells }) => cells.length > 1 && cells.some(isTime) && cells.filter(isValue).length > 0).length;
}

/** Finds the table among the first rows of a file, below whatever title and notes come before it. */
export function findLayout(rows: Row[]): Layout {
  const dated = dateColumns(rows, looksLikeDate);
  const isTime = dated.length ? looksLikeDate : isNumericTime;
  const candidates = dated.length ? dated : dateColumns(rows, isNumericTime).slice(0, 1);
  const [first = 0] = candidates;
  // A first row whose time is unreadable is still a row, and must not pass for a heading.
  const isData = ({ cells }: Row): boolean => {
    const time = cells[first] ?? '';
    return cells.length > 1 && (isTime(time) || (/^\d\S*\d/.test(time) && cells.toSpliced(first, 1).some(isNumber)));
  };
  const start = rows.findIndex(isData);
  if (start < 0) throw new SyntaxError('It has no rows with a time and a value, set apart by , ; | or tabs.');
  const named = ({ cells }: Row): boolean => cells.some((cell) => TIME_NAME.test(nameOf(cell)));
  // A date among the notes, as in "Exported;2024-05-01", is above the header.
  const headerAt = rows.findLastIndex((row, at) => named(row) && !isData(row) && at < start + 10 && rows[at + 1]);
  const data = rows.slice(Math.max(start, headerAt + 1));
  const above = rows.slice(0, start).filter(({ cells }) => cells.filter(Boolean).length > 1 || cells[0] === '');
  const headings = (rows[headerAt] ?? above.at(-1))?.cells ?? [];

  const date = chosen(candidates.length ? candidates : [first], headings, TIME_NAME, 'times', 'time');
  const column = (at: number): string[] => data.map(({ cells }) => cells[at] ?? '');
  const columns = Array.from({ length: Math.max(...data.map(({ cells }) => cells.length)) }, (_, at) => at);
  const hasClock = column(date).some((cell) => cell.includes(':'));
  const clock = hasClock ? [] : columns.filter((at) => column(at).some(isClock)).slice(0, 1);
  const time = [date, ...clock];
  const others = columns.filter((at) => !time.includes(at) && !candidates.includes(at));
  const withName = (name: RegExp): number[] => others.filter((at) => name.test(nameOf(headings[at])));
  const numeric = others.filter((at) => column(at).some(isNumber));
  const measured = numeric.filter((at) => headings[at] === undefined || !withName(LABEL_NAME).includes(at));
  const possible = [withName(VALUE_NAME), measured, others.slice(-1)].find(({ length }) => length) ?? [];
  const value = chosen(possible, headings, VALUE_NAME, 'numbers', 'value');
  const [, , squared, rounded] = HEADING.exec(headings[value] ?? '') ?? [];
  const [unit] = withName(UNIT_NAME);
  const keys = [...withName(KEY_NAME), ...withName(UNIT_NAME)];
  return { firstLine: data[0]?.line ?? 0, headings, time, value, uom: squared ?? rounded, keys, unit };
}

/** The columns in which times are about as frequent as they get. */
function dateColumns(rows: Row[], isTime: (cell: string) => boolean): number[] {
  const counts = new Map<number, number>();
  for (const { cells } of rows) {
    for (const [at, cell] of cells.entries())
      if (cells[1] !== undefined && isTime(cell)) counts.set(at, (counts.get(at) ?? 0) + 1);
  }
  const most = Math.max(...counts.values());
  return [...counts].flatMap(([at, count]) => (count > most / 2 ? at : [])).sort((a, b) => a - b);
}

function chosen(columns: number[], headings: string[], name: RegExp, holding: string, heading: string): number {
  const named = columns.filter((at) => name.test(nameOf(headings[at])));
  const [only, second] = named.length ? named : columns;
  if (only === undefined) throw new SyntaxError(`It has no column of ${holding}.`);
  if (second === undefined) return only;
  const list = columns.slice(0, 8).map((at) => (headings[at] ? quote(headings[at], 30) : `column ${at + 1}`));
  throw new SyntaxError(`It has several columns of ${holding}: ${list.join(', ')}. Give one the heading "${heading}".`);
}
