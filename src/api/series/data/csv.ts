import * as z from 'zod';
import { fflate } from '../../../model/on-demand.cjs';
import { flag, oneOf } from '../../fields.ts';
import { encoded, streamResponse } from '../../stream.ts';
import { fileNameOf } from '../file-name.ts';
import { longRows, type TableOptions, wideRows } from './csv-rows.ts';
import type { SeriesData } from './read.ts';

const ZIP_ENTRY = 'csv-zip-content.csv';

export const csvFields = {
  tokenSeparator: z
    .string()
    .regex(/^[^"\r\n]{1,8}$/, 'must be 1 to 8 characters, without quotes or line breaks')
    .default(';')
    .describe('Separates the fields of CSV.'),
  layout: oneOf(['long', 'wide']).default('long').describe('`wide` gives CSV with a column for each series.'),
  bom: flag.default(false).describe('Starts CSV with a byte-order mark.'),
  zip: flag.default(false).describe('Gives CSV in a zip archive.'),
};

type CsvOptions = z.output<z.ZodObject<typeof csvFields>>;

export function csvResponse(all: readonly SeriesData[], options: CsvOptions & TableOptions): Response {
  const name = fileNameOf(
    all.map(({ series }) => series),
    options.labels,
    options.zip ? 'zip' : 'csv',
  );
  const headers = new Headers({ 'Content-Disposition': `attachment; ${name}` });
  const chunks = encoded(lines((options.layout === 'wide' ? wideRows : longRows)(all, options), options));
  if (options.zip) return streamResponse(zipped(chunks), 'application/zip', headers);
  return streamResponse(chunks, 'text/csv;charset=UTF-8', headers);
}

function* lines(rows: Iterable<string[]>, { tokenSeparator, bom }: CsvOptions): Generator<string> {
  const field = (text: string): string =>
    text.includes(tokenSeparator) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  if (bom) yield '\uFEFF';
  for (const row of rows) yield `${row.map(field).join(tokenSeparator)}\n`;
}

function* zipped(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  const { Zip, ZipDeflate } = fflate();
  const written: Uint8Array[] = [];
  const archive = new Zip((error, bytes) => {
    if (error) throw error;
    if (bytes.length) written.push(bytes);
  });
  const entry = new ZipDeflate(ZIP_ENTRY, { level: 3 });
  archive.add(entry);
  for (const chunk of chunks) {
    entry.push(chunk);
    yield* written.splice(0);
  }
  entry.push(new Uint8Array(0), true);
  archive.end();
  yield* written;
}
