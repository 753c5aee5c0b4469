import { quote } from '../../../../model/error.ts';
import { type MarkKind, markKindOf, subjectsOf } from '../../../../model/mark-kinds.ts';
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
  /** Likewise for the ends of each value's period. Empty where there is no such column. */
  start: number[];
  end: number[];
  /** As a heading names it, such as `UTC+1` or `Europe/Berlin`. */
  zone: string | undefined;
  value: number;
  /** The unit that the value's heading names. */
  uom: string | undefined;
  /** Columns that must be the same in every row, the unit's among them. */
  keys: number[];
  unit: number | undefined;
  /** Those of the keys that name what is measured. */
  phenomena: number[];
  /** Columns that may say something about the value, such as its quality or the sign `<`. */
  marks: { at: number; kind: MarkKind; name: string }[];
  /** Columns such as a depth, in which two rows of one time must not differ. */
  levels: number[];
}

const TIME_NAME = /^(time|timestamp|date|date ?\/?_?time|phenomenon ?_?time|datum|zeit|zeitpunkt|zeitstempel)$/i;
const START_NAME =
  /^((phenomenon|date)?[ _]?(time|period|date)?[ _]?(start|begin|from)|(start|begin)[ _]?(time|date|date ?time)|von|beginn)$/i;
const END_NAME =
  /^((phenomenon|date)?[ _]?(time|period|date)?[ _]?(end|stop|to)|(end|stop)[ _]?(time|date|date ?time)|bis|ende)$/i;
const LEVEL_NAME = /^(depth|height|altitude|elevation|level|layer|z|tiefe|höhe)$/i;
const VALUE_NAME = /^(value|result|wert|messwert)$/i;
const UNIT_NAME = /^(uom|units?|einheit)$/i;
const KEY_NAME = /^(station|site|phenomenon|parameter|variable|series|sensor)$/i;
const PHENOMENON_NAME = /^(phenomenon|parameter|variable)$/i;
/** Numbers that are no measurements. */
const LABEL_NAME = /^(|#|id|no\.?|nr\.?|index|station.*|site.*|lat(itude)?|lon(gitude)?|quality.*|flags?|status)$/i;
const HEADING = /^(.*?) ?(?:\[(.*)\]|\((.*)\))?$/;
const NAMED_ZONE =
  /\b(Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)\/[\w/+-]+/i;
const ZONE = /(?<![a-z])((UTC|GMT) ?[+-][\d:]+|[CEW]ES?T|MES?Z|[ACEMP][SD]T|BST|[IJ]ST|AE[SD]T)(?![a-z])/i;

export const nameOf = (heading = ''): string => HEADING.exec(heading)?.[1] ?? '';

const zoneIn = (heading = ''): string | undefined => (NAMED_ZONE.exec(heading) ?? ZONE.exec(heading))?.[0];

const isAnyTime = (cell: string): boolean => looksLikeDate(cell) || isNumericTime(cell) || isClock(cell);

/** How many rows have a time and something beside it. The right delimiter gives the most. */
export function countTimed(rows: Row[]): number {
  const isTime = (cell: string): boolean => (looksLikeDate(cell) && !/[;\t|]|,.*,/.test(cell)) || isNumericTime(cell);
  const isValue = (cell: string): boolean => isNumber(cell) || isMissing(cell);
  return rows.filter(({ cells }) => cells.length > 1 && cells.some(isTime) && cells.filter(isValue).length > 0).length;
}

/** Finds the table among the first rows of a file, below whatever title and notes come before it. */
export function findLayout(rows: Row[]): Layout {
  const { headings, data, dates } = findTable(rows);
  const column = (at: number): string[] => data.map(({ cells }) => cells[at] ?? '');
  const width = Math.max(headings.length, ...data.map(({ cells }) => cells.length));
  const columns = Array.from({ length: width }, (_, at) => at);
  const [starts = [], ends = []] = [START_NAME, END_NAME].map((name) =>
    columns.filter((at) => name.test(nameOf(headings[at])) && column(at).some(isAnyTime)),
  );
  const bounds = [...starts, ...ends];
  // Without a time of its own, a period's end is its time.
  const candidates = [dates.filter((at) => !bounds.includes(at)), dates.filter((at) => ends.includes(at)), dates];
  const date = chosen(candidates.find(({ length }) => length) ?? [], headings, TIME_NAME, 'times', 'time');
  const hasClock = column(date).some((cell) => cell.includes(':'));
  const clocks = hasClock ? [] : columns.filter((at) => column(at).some(isClock));
  const time = [
    date,
    ...(ends.includes(date) ? clocks.filter((at) => !starts.includes(at)).slice(-1) : clocks.slice(0, 1)),
  ];
  // A time of day alone is on the row's date.
  const dated = (bound: number[]): number[] =>
    bound.includes(date) ? time : bound.length === 1 && clocks.includes(bound[0] as number) ? [date, ...bound] : bound;
  const others = columns.filter((at) => !time.includes(at) && !dates.includes(at) && !bounds.includes(at));
  const withName = (name: RegExp): number[] => others.filter((at) => name.test(nameOf(headings[at])));
  const numeric = others.filter((at) => column(at).some(isNumber));
  const described = others.map((at) => ({ at, name: nameOf(headings[at]), kind: markKindOf(nameOf(headings[at])) }));
  const codes = described.flatMap(({ at, kind }) => (/^(flag|censoredReason|nilReason)$/.test(kind) ? at : []));
  const labels = [...withName(LABEL_NAME), ...codes];
  const measured = numeric.filter((at) => headings[at] === undefined || !labels.includes(at));
  const possible = [withName(VALUE_NAME), measured, others.slice(-1)].find(({ length }) => length) ?? [];
  const value = chosen(possible, headings, VALUE_NAME, 'numbers', 'value');
  const byName = new Map(measured.map((at) => [nameOf(headings[at]).toLowerCase(), at]));
  const hasOtherValues = described.some(
    ({ at, kind }) => at !== value && kind === 'qualifier' && measured.includes(at),
  );
  const marks = described.filter(({ at, name }) => {
    if (at === value || measured.includes(at)) return false;
    const subject = subjectsOf(name).find((each) => byName.has(each));
    if (subject !== undefined) return byName.get(subject) === value;
    // Among several columns of numbers, a sign belongs to the one that follows it.
    return codes.includes(at) || !hasOtherValues || at === value - 1;
  });
  const [, , squared, rounded] = HEADING.exec(headings[value] ?? '') ?? [];
  return {
    firstLine: data[0]?.line ?? Number.POSITIVE_INFINITY,
    headings,
    time,
    start: dated(starts),
    end: dated(ends),
    zone: time.map((at) => zoneIn(headings[at])).find(Boolean),
    value,
    uom: squared ?? rounded,
    keys: [...withName(KEY_NAME), ...withName(UNIT_NAME)],
    unit: withName(UNIT_NAME)[0],
    phenomena: withName(PHENOMENON_NAME),
    marks,
    levels: withName(LEVEL_NAME).filter((at) => at !== value),
  };
}

/** Sets the header apart from the notes above it and the data below. `dates` are the columns that hold times. */
function findTable(rows: Row[]): { headings: string[]; data: Row[]; dates: number[] } {
  const written = dateColumns(rows, looksLikeDate);
  const isTime = written.length ? looksLikeDate : isNumericTime;
  const found = written.length ? written : dateColumns(rows, isNumericTime).slice(0, 1);
  const isTimeName = (cell: string): boolean => TIME_NAME.test(nameOf(cell));
  const hasNumber = (cells: string[]): boolean => cells.some(isNumber);
  // A note such as "Date;2024-05-01" is no header.
  const headerAt = rows.findIndex(
    ({ cells }) => cells.length > 1 && cells.some(isTimeName) && !cells.some(looksLikeDate) && !hasNumber(cells),
  );
  const header = rows[headerAt]?.cells;
  const [first = header?.findIndex(isTimeName) ?? 0] = found;
  // A row whose time is unreadable is still a row, and must not pass for a heading, a note or a row of units.
  const isData = ({ cells }: Row): boolean => {
    const time = cells[first] ?? '';
    if (header) return isTime(time) || hasNumber(cells);
    return cells.length > 1 && (isTime(time) || (/^\d\S*\d/.test(time) && hasNumber(cells.toSpliced(first, 1))));
  };
  const start = rows.findIndex((row, at) => at > headerAt && isData(row));
  if (start < 0 && (!header || rows[headerAt + 2])) {
    throw new SyntaxError('It has no rows with a time and a value, set apart by , ; | or tabs.');
  }
  const above = rows.slice(0, start).findLast(({ cells }) => cells.filter(Boolean).length > 1 || cells[0] === '');
  const isHeader = above && !hasNumber(above.cells.slice(1, 2));
  if (
    !header &&
    above &&
    !isHeader &&
    above.line + 1 === rows[start]?.line &&
    above.cells.length === rows[start]?.cells.length
  ) {
    throw new SyntaxError(
      `Line ${above.line} is neither a header nor a row with a time. Give the times the heading "time".`,
    );
  }
  const headings = header ?? (isHeader ? above.cells : []);
  return { headings, data: start < 0 ? [] : rows.slice(start), dates: found.length ? found : [first] };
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
