import { Zip, ZipDeflate } from 'fflate';
import * as z from 'zod';
import { flag } from '../../fields.ts';
import type { Labels } from '../../labels.ts';
import { encoded, streamResponse } from '../../stream.ts';
import type { SeriesData } from './read.ts';

const HEADER = ['station', 'phenomenon', 'uom', 'date', 'value'];
const ZIP_ENTRY = 'csv-zip-content.csv';

export const csvFields = {
  tokenSeparator: z
    .string()
    .regex(/^[^"\r\n]{1,8}$/, 'must be 1 to 8 characters, without quotes or line breaks')
    .default(';')
    .describe('Separates the fields of CSV.'),
  bom: flag.default(false).describe('Starts CSV with a byte-order mark.'),
  zip: flag.default(false).describe('Gives CSV in a zip archive.'),
};

type CsvOptions = z.output<z.ZodObject<typeof csvFields>>;

export function csvResponse(all: readonly SeriesData[], labels: Labels, options: CsvOptions): Response {
  const name = all.length === 1 ? all[0]?.series.id : 'timeseries';
  const disposition = `attachment; filename="${name}.${options.zip ? 'zip' : 'csv'}"`;
  const headers = new Headers({ 'Content-Disposition': disposition });
  const chunks = encoded(lines(all, labels, options));
  if (options.zip) return streamResponse(zipped(chunks), 'application/zip', headers);
  return streamResponse(chunks, 'text/csv;charset=UTF-8', headers);
}

function* lines(all: readonly SeriesData[], labels: Labels, { tokenSeparator, bom }: CsvOptions): Generator<string> {
  const field = (text: string): string =>
    text.includes(tokenSeparator) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  const mark = decimalMark(labels.locale);
  yield `${bom ? '\uFEFF' : ''}${HEADER.map(field).join(tokenSeparator)}\n`;
  for (const { series, uom = '', columns } of all) {
    const names = [labels.of(series.station), labels.of(series.phenomenon), uom];
    const start = names.map((name) => field(asText(name)) + tokenSeparator).join('');
    for (let at = 0; at < columns.times.length; at++) {
      const value = columns.values[at] as number;
      const date = new Date(columns.times[at] as number).toISOString();
      const number = Number.isFinite(value) ? String(value).replace('.', mark) : '';
      yield `${start}${field(date)}${tokenSeparator}${field(number)}\n`;
    }
  }
}

/** Keeps a spreadsheet from running a label as a formula. */
function asText(label: string): string {
  return /^[=+\-@\t\r]/.test(label) ? `'${label}` : label;
}

function decimalMark(locale: string): string {
  const parts = new Intl.NumberFormat([locale, 'en'], { numberingSystem: 'latn' }).formatToParts(0.5);
  return parts.find(({ type }) => type === 'decimal')?.value ?? '.';
}

function* zipped(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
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
