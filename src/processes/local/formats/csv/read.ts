import { CsvError, parse } from 'csv-parse/sync';
import { isDirection } from '../../../../analysis/direction.ts';
import type { TimeSeries } from '../../../../model/columns.ts';
import { quote } from '../../../../model/error.ts';
import { collapseSpace } from '../../../../model/text.ts';
import { countTimed, findLayout, type Layout, type Row } from './layout.ts';
import type { DecimalMark } from './numbers.ts';
import { Table } from './table.ts';

/** Where two fit equally well, the earlier one is meant: a comma may be a decimal mark. */
const DELIMITERS = [';', '\t', '|', ','];
const SAMPLE_ROWS = 200;
const SAMPLE_LENGTH = 256 * 1024;
const MAX_COLUMNS = 1000;
const MAX_CELL_LENGTH = 200;
/** The Series API writes semicolons, whatever its decimal mark. */
const OWN_HEADER = /^station,phenomenon,uom,date,value(,|$)/;
const DOS_END_OF_FILE = '\x1a';
const WORKBOOK_STARTS = ['PK\x03\x04', 'ÐÏ\x11'];
const USUAL_MARKS: Record<string, DecimalMark> = { ',': '.', ';': ',' };

/** Reads one series from a table as people and spreadsheets save it. What could be read in two ways is refused. */
export function readCsv(written: string): TimeSeries {
  const text = written.replace(/\r\n?/g, '\n').replaceAll(DOS_END_OF_FILE, '');
  if (!text.trim()) throw new SyntaxError('It is empty.');
  if (WORKBOOK_STARTS.some((start) => text.startsWith(start)))
    throw new SyntaxError('It is a workbook or an archive. Save the sheet as CSV.');
  const samples = DELIMITERS.map((delimiter) => {
    const rows = sampleOf(text, delimiter);
    return { delimiter, rows, timed: countTimed(rows), split: rows.filter(({ cells }) => cells.length > 1).length };
  });
  const { delimiter, rows } = samples.reduce((best, next) =>
    (next.timed - best.timed || next.split - best.split) > 0 ? next : best,
  );
  const layout = findLayout(rows);

  const table = new Table(layout);
  let first: Row | undefined;
  eachRow(text, delimiter, (row) => {
    if (row.line < layout.firstLine) return;
    first ??= row;
    assertFits(row, first, layout, delimiter);
    table.add(row);
  });
  const ownMark = table.values.some((value) => value.includes(',')) ? ',' : '.';
  const uom = (layout.unit === undefined ? layout.uom : first?.cells[layout.unit]) || undefined;
  const names = [layout.headings[layout.value], ...layout.phenomena.map((at) => first?.cells[at])];
  return {
    ...table.read(OWN_HEADER.test(layout.headings.join()) ? ownMark : USUAL_MARKS[delimiter]),
    uom,
    ...(isDirection(uom, names) && { isDirection: true }),
  };
}

function assertFits({ cells, line }: Row, first: Row, { headings, keys, value }: Layout, delimiter: string): void {
  const width = headings.length || first.cells.length;
  // A decimal comma without quotes shifts the row, and so may push out nothing but an empty field.
  const isShifted = delimiter === ',' && cells.length > width && /^\d+$/.test(cells[value + 1] ?? '');
  if (cells.length <= value && cells.length < width - 1) {
    throw new SyntaxError(`Line ${line} has ${cells.length} field(s), but the table has ${width} columns.`);
  }
  if (isShifted || cells.slice(width).some(Boolean)) {
    const hint = delimiter === ',' ? ' A number with a comma needs quotes.' : '';
    throw new SyntaxError(`Line ${line} has ${cells.length} fields, but the table has ${width} columns.${hint}`);
  }
  const changed = keys.find((at) => cells[at] && cells[at] !== first.cells[at]);
  if (changed === undefined) return;
  const [heading, before, now] = [headings, first.cells, cells].map((row) => quote(row[changed] ?? '', 30));
  throw new SyntaxError(`It holds several series: in line ${line}, ${heading} changes from ${before} to ${now}.`);
}

function sampleOf(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    eachRow(text.slice(0, SAMPLE_LENGTH), delimiter, (row) => rows.push(row), SAMPLE_ROWS);
  } catch {
    // A wrong delimiter, or a fault that the whole read will name.
  }
  return rows;
}

/** Skips comments and rows with nothing in them. */
function eachRow(text: string, delimiter: string, take: (row: Row) => void, lastLine = -1): void {
  const onRecord = (record: string[], { lines: line }: { lines: number }): null => {
    if (record.length > MAX_COLUMNS) throw new SyntaxError(`Line ${line} has more than ${MAX_COLUMNS} fields.`);
    // Spreadsheets mark text as ="…" or with an apostrophe.
    const cells = record.map((cell) => collapseSpace(cell.slice(0, MAX_CELL_LENGTH)).replace(/^="(.*)"$|^'/, '$1'));
    if (cells.some(Boolean) && !/^#./.test(cells[0] ?? '')) take({ cells, line });
    return null;
  };
  try {
    const lenient = { relax_column_count: true, relax_quotes: true, ltrim: true, skip_empty_lines: true };
    parse(text, { ...lenient, delimiter, record_delimiter: '\n', to_line: lastLine, on_record: onRecord });
  } catch (thrown) {
    if (!(thrown instanceof CsvError)) throw thrown;
    throw new SyntaxError(thrown.code === 'CSV_QUOTE_NOT_CLOSED' ? 'A quote is never closed.' : `${thrown.message}.`);
  }
}
