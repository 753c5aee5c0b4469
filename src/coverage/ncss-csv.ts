import { CsvError, parse } from 'csv-parse/stream';
import { quote, unreadable, type WeirError } from '../model/error.ts';
import { type CoverageSample, type ReadOptions, SampleBuilder, severalSeries } from './sample.ts';

export interface CsvOptions extends ReadOptions {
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

const HEADING = /^(.*?)\s*(?:\[unit=(?:"(.*)"|(.*))\])?$/s;
const KEY_COLUMNS: [name: RegExp, meaning: string][] = [
  [/^station$/i, 'stations'],
  [/^(alt|altitude|vertCoord|z|depth|height)$/i, 'vertical levels (choose one with "level")'],
  [/^(ens|ensCoord|ensemble|realization)$/i, 'ensemble members'],
  [/^(lat|latitude|lon|longitude)$/i, 'positions'],
];
const MAX_LINE_BYTES = 65_536;
/** Blank lines count toward no other limit. */
const MAX_CHARACTERS_WITHOUT_ROW = 1_000_000;

/** Reads the CSV that THREDDS 4 and 5 answer for a grid as a point. */
export async function readNcssCsv(
  text: AsyncIterable<string> | Iterable<string>,
  options: CsvOptions,
): Promise<CoverageSample> {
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
  return sample.build(header.value.unit);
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
  let endsWithBreak = false;
  let hasEnded = false;
  let sinceRow = 0;
  const parser = parse({
    // THREDDS puts quotes inside unquoted headings.
    relax_quotes: true,
    relax_column_count: true,
    trim: true,
    skip_empty_lines: true,
    skip_records_with_empty_values: true,
    record_delimiter: ['\r\n', '\n', '\r'],
    max_record_size: MAX_LINE_BYTES,
    // Returning nothing keeps rows out of the stream, which would cost a promise each.
    on_record(row, { lines }): undefined {
      sinceRow = 0;
      visit(row, lines, hasEnded && !endsWithBreak);
    },
  });
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const chunk of text) {
      if (!chunk) continue;
      if (sinceRow > MAX_CHARACTERS_WITHOUT_ROW) {
        throw unreadable(`The CSV is blank for more than the limit of ${MAX_CHARACTERS_WITHOUT_ROW} characters.`);
      }
      sinceRow += chunk.length;
      endsWithBreak = /[\r\n][ \t]*$/.test(chunk.slice(-80));
      yield Buffer.from(chunk);
    }
    hasEnded = true;
  }
  try {
    await streamOf(bytes()).pipeThrough(parser).pipeTo(new WritableStream());
  } catch (thrown) {
    throw thrown instanceof CsvError ? unreadable(`The answer is no CSV: ${quote(thrown.message, 200)}.`) : thrown;
  }
  return endsWithBreak;
}

function streamOf(chunks: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void (await chunks.return(undefined)),
  });
}
