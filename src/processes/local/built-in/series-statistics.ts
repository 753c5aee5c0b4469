import { deviation } from 'd3-array';
import * as z from 'zod';
import { Resultant } from '../../../analysis/direction.ts';
import { summarise } from '../../../analysis/statistics.ts';
import { periodAt } from '../../../model/periods.ts';
import { defineProcess } from '../define.ts';
import { timeSeries } from '../formats/time-series.ts';
import { complex, literal } from '../parameters.ts';

const figure = (title: string) => literal(z.number().optional(), { title });
const time = (title: string, abstract: string) => literal(z.date().optional(), { title, abstract });

export const seriesStatistics = defineProcess({
  id: 'series-statistics',
  version: '1.0.0',
  title: 'Series statistics',
  abstract:
    'Summarises a time series. Every value counts alike, and a figure that needs more values is left out. ' +
    'Directions have a circular mean and standard deviation, and neither median nor sum.',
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
    start: time('Time of the first value', 'The start of its period, if it stands for one.'),
    end: time('Time of the last value', 'The end of its period, if it stands for one.'),
    uom: literal(z.string().optional(), { title: 'Unit' }),
  },
  execute({ series }) {
    const { times, values, uom, isDirection } = series;
    const sorted = values.filter(Number.isFinite).sort();
    const { count, min, max, mean, sum } = summarise(sorted);
    const counts = { count, missing: values.length - count, uom };
    if (!count) return counts;
    const [first, last] = [values.findIndex(Number.isFinite), values.findLastIndex(Number.isFinite)];
    const common = {
      ...counts,
      min,
      max,
      start: new Date(periodAt(series, first)?.start ?? (times[first] as number)),
      end: new Date(periodAt(series, last)?.end ?? (times[last] as number)),
    };
    if (isDirection) {
      const resultant = new Resultant().addValues(sorted);
      if (Number.isNaN(resultant.mean())) return common;
      return { ...common, mean: resultant.mean(), standardDeviation: count > 1 ? resultant.deviation() : undefined };
    }
    const median = summarise(sorted.subarray((count - 1) >> 1, (count >> 1) + 1)).mean;
    return { ...common, mean, median, sum, standardDeviation: deviation(sorted) };
  },
});
