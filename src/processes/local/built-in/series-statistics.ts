import { deviation, fsum } from 'd3-array';
import * as z from 'zod';
import { defineProcess } from '../define.ts';
import { timeSeries } from '../formats/time-series.ts';
import { complex, literal } from '../parameters.ts';

const figure = (title: string) => literal(z.number().optional(), { title });
const time = (title: string) => literal(z.date().optional(), { title });

export const seriesStatistics = defineProcess({
  id: 'series-statistics',
  version: '1.0.0',
  title: 'Series statistics',
  abstract: 'Summarises a time series. Every value counts alike, and a figure that needs more values is left out.',
  inputs: {
    series: complex(timeSeries, {
      title: 'Time series',
      abstract: 'The URL of one of the gateway\'s series with its "timespan", TVP JSON, or CSV.',
    }),
  },
  outputs: {
    count: literal(z.int(), { title: 'Values', abstract: 'Without the missing ones.' }),
    missing: literal(z.int(), { title: 'Missing values' }),
    min: figure('Minimum'),
    max: figure('Maximum'),
    mean: figure('Mean'),
    median: figure('Median'),
    standardDeviation: figure('Sample standard deviation'),
    sum: figure('Sum'),
    start: time('Time of the first value'),
    end: time('Time of the last value'),
    uom: literal(z.string().optional(), { title: 'Unit' }),
  },
  execute({ series: { times, values, uom } }) {
    const sorted = values.filter(Number.isFinite).sort();
    const count = sorted.length;
    const counts = { count, missing: values.length - count, uom };
    if (!count) return counts;
    const sum = fsum(sorted);
    const middle = sorted.subarray((count - 1) >> 1, (count >> 1) + 1);
    return {
      ...counts,
      min: sorted[0],
      max: sorted.at(-1),
      mean: sum / count,
      median: fsum(middle) / middle.length,
      standardDeviation: deviation(sorted),
      sum,
      start: new Date(times[values.findIndex(Number.isFinite)] as number),
      end: new Date(times[values.findLastIndex(Number.isFinite)] as number),
    };
  },
});
