import { csvParseRows } from 'd3-dsv';
import { quote, unreadable, type WeirError } from '../model/error.ts';
import { type CellSample, numberIn, type ReadOptions, SampleBuilder, severalSeries } from './sample.ts';

interface CsvOptions extends ReadOptions {
  /** Nothing but a closed connection marks the body's end, so a last line without its line break may be cut off. */
  isUnframed?: boolean | undefined;
}

interface Column {
  index: number;
  name: string;
  unit: string | undefined;
}

interface Header {
  width: number;
  time: Column;
  value: Column;
  /** The columns that tell one series from another, with what a change in each means. */
  keys: (Column & { meaning: string })[];
}

const HEADING = /^(.*?) ?(?:\[unit=(?:"(.*)"|(.*))\])?$/s;
const LEVEL = /^(alt|altitude|vertCoord|z|depth|height)$/i;
const KEY_COLUMNS: [name: RegExp, meaning: string][] = [
  [/^station$/i, 'stations'],
  [LEVEL, 'vertical levels (choose one with "level")'],
  [/^(ens|ensCoord|ensMember|ensemble|realization)$/i, 'ensemble members'],
  [/^(lat|latitude|lon|longitude)$/i, 'positions'],
];
const MAX_LINE_CHARACTERS = 65_536;
/** A CR at the end may be the first half of a CRLF. */
const LINE_BREAK = /\r?\n|\r(?!$)/;
/** Blank lines count toward no other limit. */
const MAX_BLANK_CHARACTERS = 1_000_000;

/** Reads the CSV that THREDDS 4 and 5 answer for a grid as a point. */
export async function readNcssCsv(
  text: AsyncIterable<string> | Iterable<string>,
  options: CsvOptions,
): Promise<CellSample> {
  const sample = new SampleBuilder(options);
  let header: Header | undefined;
  let firstRow: string[] | undefined;

  const endsWithBreak = await eachRow(text, (row, line, isUnterminated) => {
    if (!header) {
      header = readHeader(row, options.variable);
      return;
    }
    if (isUnterminated && (row.length < header.width || row.at(-1) === '')) throw cutOff();
    if (row.length !== header.width) {
      throw unreadable(`Line ${line} of the CSV has ${row.length} fields, but its header has ${header.width}.`);
    }
    firstRow ??= row;
    for (const { index, meaning } of header.keys) {
      const [first, present] = [firstRow[index] as string, row[index] as string];
      if (first !== present) throw severalSeries(`it has several ${meaning}, ${quote(first)} and ${quote(present)}`);
    }
    sample.add(row[header.time.index] as string, row[header.value.index] as string);
  });
  if (!header) throw unreadable('The answer is empty.');
  if (!sample.length) throw unreadable('The CSV ends after its header.');
  if (!endsWithBreak && options.isUnframed) throw cutOff();
  const { keys, value } = header;
  const [x, y, level] = [/^lon/i, /^lat/i, LEVEL].map((pattern) =>
    numberIn(firstRow?.[keys.find(({ name }) => pattern.test(name))?.index ?? -1]),
  );
  return { ...sample.build(value.unit), cell: x === undefined || y === undefined ? undefined : [x, y], level };
}

function cutOff(): WeirError {
  return unreadable('The CSV is cut off in its last line.');
}

function readHeader(row: string[], variable: string): Header {
  const columns = row.map((heading, index): Column => {
    const [, name = '', quotedUnit, bareUnit] = HEADING.exec(heading) ?? [];
    return { index, name, unit: quotedUnit ?? bareUnit };
  });
  const time = columns.find(({ name }) => /^(time|date)$/i.test(name));
  if (!time) throw unreadable(`The answer is no NCSS CSV with a time column. It starts with ${quote(row.join(','))}.`);
  // A variable may be called `z` or `depth`; coordinates come first.
  const value = columns.findLast(({ name }) => name === variable);
  if (!value) {
    const names = quote(columns.map(({ name }) => name).join(', '), 300);
    throw unreadable(`The CSV has no column ${quote(variable)}, only ${names}.`);
  }
  const keys = KEY_COLUMNS.flatMap(([pattern, meaning]) =>
    columns.filter((column) => column !== value && pattern.test(column.name)).map((column) => ({ ...column, meaning })),
  );
  return { width: row.length, time, value, keys };
}

/** Hands over each row as it is parsed. The result says whether the text ended with a line break. */
async function eachRow(
  text: AsyncIterable<string> | Iterable<string>,
  visit: (row: string[], line: number, isUnterminated: boolean) => void,
): Promise<boolean> {
  let number = 0;
  let blankCharacters = 0;
  const read = (line: string, isUnterminated: boolean): void => {
    const row = fieldsOf(line, ++number);
    if (row.some(Boolean)) {
      blankCharacters = 0;
      visit(row, number, isUnterminated);
    } else blankCharacters += line.length + 1;
    if (blankCharacters > MAX_BLANK_CHARACTERS) {
      throw unreadable(`The CSV is blank for more than the limit of ${MAX_BLANK_CHARACTERS} characters.`);
    }
  };
  let rest = '';
  for await (const chunk of text) {
    const lines = (rest + chunk).split(LINE_BREAK);
    rest = lines.pop() as string;
    for (const line of lines) read(line, false);
    if (rest.length > MAX_LINE_CHARACTERS) {
      throw unreadable(`The answer is no CSV: a line is longer than the limit of ${MAX_LINE_CHARACTERS} characters.`);
    }
  }
  const endsWithBreak = rest.endsWith('\r') || !rest.trim();
  read(rest, !endsWithBreak);
  return endsWithBreak;
}

/** THREDDS puts quotes inside unquoted headings, but no line break inside a field. */
function fieldsOf(line: string, number: number): string[] {
  if (!line.includes('"')) return line.split(',').map((field) => field.trim());
  if (line.split('"').length % 2 === 0) {
    throw unreadable(`The answer is no CSV: a quote is left open in line ${number}, ${quote(line)}.`);
  }
  // The parser knows a quoted field only by its first character, and drops the one that follows its end.
  const bare = line.replace(/(?<=^|,)\s+"/g, '"').replace(/"\s+(?=,|$)/g, '"');
  return (csvParseRows(bare)[0] ?? []).map((field) => field.trim());
}
