import { writeDetectionLimit } from '../../../model/censored.ts';
import { type Columns, firstIndexFrom, sortColumns, type TimeSeries } from '../../../model/columns.ts';
import { type DetectionLimit, noteAt } from '../../../model/notes.ts';
import type { Repository } from '../define.ts';
import { defineBinding, defineGenerator, defineParser } from '../handlers.ts';
import { readTvp } from './tvp.ts';

export type { TimeSeries };

export const timeSeries = defineBinding<TimeSeries>('timeSeries', (series, { valuesPerRequest }) => {
  const { times, values, spans, notes, ...rest } = series;
  if (times.length > valuesPerRequest)
    throw new SyntaxError(`It has more than the limit of ${valuesPerRequest} values.`);
  const sorted = sortColumns(series);
  if (sorted.times.length < times.length) {
    // Two series in one file, or the hour that a clock repeats in autumn. Neither value is the right one.
    const clash = times.find((time, at) => !isSame(series, at, sorted, firstIndexFrom(sorted.times, time)));
    if (clash !== undefined) throw new SyntaxError(`It has different values for ${new Date(clash).toISOString()}.`);
  }
  return { ...rest, ...sorted };
});

function isSame(a: Columns, inA: number, b: Columns, inB: number): boolean {
  return textAt(a, inA) === textAt(b, inB) && (a.spans?.[inA] ?? 0) === (b.spans?.[inB] ?? 0);
}

/** A process may have filled in a censored value, and kept the notes. */
function limitAt(columns: Columns, index: number): DetectionLimit | undefined {
  return Number.isFinite(columns.values[index]) ? undefined : noteAt(columns, index).detectionLimit;
}

function textAt(columns: Columns, index: number): string {
  const limit = limitAt(columns, index);
  return limit ? writeDetectionLimit(limit) : `${Number.isFinite(columns.values[index]) ? columns.values[index] : ''}`;
}

function writeTvp(series: TimeSeries): string {
  const { times, values, uom } = series;
  const points = Array.from(times, (timestamp, at) => ({
    timestamp,
    value: values[at],
    detectionLimit: limitAt(series, at),
  }));
  return JSON.stringify({ values: points, uom });
}

function writeCsv(series: TimeSeries): string {
  const heading = series.uom ? `value [${series.uom}]` : 'value';
  const rows = Array.from(series.times, (time, at) => `${new Date(time).toISOString()},${textAt(series, at)}\n`);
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
