import { type Columns, ColumnsBuilder, sortColumns } from '../../../model/columns.ts';
import { quote } from '../../../model/error.ts';
import { parseInstant } from '../../../model/timespan.ts';
import type { Repository } from '../define.ts';
import { defineBinding, defineGenerator, defineParser } from '../handlers.ts';

/** As an input: ascending, and free of repeated times. */
export interface TimeSeries extends Columns {
  uom?: string | undefined;
}

/** What a `Date` can hold. */
const LATEST = 8.64e15;

export const timeSeries = defineBinding<TimeSeries>('timeSeries', (series, { valuesPerRequest }) => {
  const { times, values } = series;
  if (times.length > valuesPerRequest)
    throw new SyntaxError(`It has more than the limit of ${valuesPerRequest} values.`);
  const sorted = sortColumns(series);
  if (sorted.times.length < times.length) {
    // Two series in one file, or the hour that a clock repeats in autumn. Neither value is the right one.
    const kept = new Map(Array.from(sorted.times, (time, at) => [time, sorted.values[at]]));
    const clash = times.find((time, at) => !Object.is(kept.get(time), values[at]));
    if (clash !== undefined) throw new SyntaxError(`It has different values for ${new Date(clash).toISOString()}.`);
  }
  return { ...series, ...sorted };
});

/** Reads `{"values": [{"timestamp", "value"}]}`, the same with pairs, the bare list, or one series under its id. */
function readTvp(text: string): TimeSeries {
  const document = Object(JSON.parse(text));
  const [only, other] = Array.isArray(document) ? [] : Object.values(document);
  const { values = document, uom } = Object('values' in document || other ? document : only);
  const points = Array.isArray(document) ? document : values;
  if (!Array.isArray(points)) throw new SyntaxError('It must be one series, with a list of "values".');
  const columns = new ColumnsBuilder();
  for (const [index, point] of points.entries()) {
    const [written, value] = Array.isArray(point) ? point : [point?.timestamp, point?.value];
    const time = typeof written === 'string' ? parseInstant(written, Date.now())?.epochMilliseconds : written;
    if (!Number.isInteger(time) || Math.abs(time) > LATEST || (value !== null && !Number.isFinite(value))) {
      const found = quote(JSON.stringify(point));
      throw new SyntaxError(`Value ${index + 1} needs a timestamp in milliseconds, and a number or null: ${found}.`);
    }
    columns.push(time, value ?? Number.NaN);
  }
  if (points.length && points.every((point) => looksLikeSeconds(point[0] ?? point.timestamp))) {
    throw new SyntaxError('Its timestamps look like seconds. Write milliseconds, or ISO 8601 times.');
  }
  return { ...columns.build(), uom: typeof uom === 'string' ? uom : undefined };
}

/** As milliseconds these are early in 1970; as seconds, from 1973 to 2096. */
function looksLikeSeconds(timestamp: unknown): boolean {
  return typeof timestamp === 'number' && timestamp >= 1e8 && timestamp < 4e9;
}

function writeTvp({ times, values, uom }: TimeSeries): string {
  return JSON.stringify({ values: Array.from(times, (timestamp, at) => ({ timestamp, value: values[at] })), uom });
}

function writeCsv({ times, values, uom }: TimeSeries): string {
  const heading = uom ? `value [${uom}]` : 'value';
  const rows = Array.from(times, (time, at) => {
    return `${new Date(time).toISOString()},${Number.isFinite(values[at]) ? values[at] : ''}\n`;
  });
  return `time,${/[",;\r\n]/.test(heading) ? `"${heading.replaceAll('"', '""')}"` : heading}\n${rows.join('')}`;
}

const TVP = [{ mediaType: 'application/json' }];
const CSV = [{ mediaType: 'text/csv' }];
const isJson = (start: string): boolean => /^(\{|\[\s*[[\]{])/.test(start);

export const timeSeriesFormats: Repository = {
  parsers: [
    defineParser(timeSeries, { formats: TVP, parse: async (content) => readTvp(await content.text()) }),
    defineParser(timeSeries, {
      formats: CSV,
      recognises: (start) => !isJson(start),
      parse: async (content) => (await import('./csv/read.ts')).readCsv(await content.text()),
    }),
  ],
  generators: [
    defineGenerator(timeSeries, { formats: TVP, generate: writeTvp }),
    defineGenerator(timeSeries, { formats: CSV, generate: writeCsv }),
  ],
};
