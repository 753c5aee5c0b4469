import { type Columns, ColumnsBuilder, firstIndexFrom } from '../model/columns.ts';
import { calendar, type Interval } from './calendar.ts';

export const STATISTICS = ['mean', 'min', 'max', 'sum'] as const;
type Statistic = (typeof STATISTICS)[number];

interface Aggregation {
  statistic: Statistic;
  interval: Interval;
  timeZone: string;
}

/** Of the values that are not missing. If there are none, every statistic is NaN. */
export type Summary = Record<Statistic | 'count', number>;

/** One value for each calendar interval that has observations, stamped with its start; NaN if all are missing. */
export function aggregate({ times, values }: Columns, { statistic, interval, timeZone }: Aggregation): Columns {
  const spanAround = calendar(interval, timeZone);
  const result = new ColumnsBuilder();
  for (let from = 0; from < times.length; ) {
    const { start, next } = spanAround(times[from] as number);
    const to = firstIndexFrom(times, next);
    result.push(start, summarise(values.subarray(from, to))[statistic]);
    from = to;
  }
  return result.build();
}

/** The sum is compensated (Neumaier), so that ten times 0.1 mm of rain are 1 mm. */
export function summarise(values: Float64Array): Summary {
  let count = 0;
  let sum = 0;
  let lost = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] as number;
    if (Number.isNaN(value)) continue;
    const total = sum + value;
    lost += Math.abs(sum) >= Math.abs(value) ? sum - total + value : value - total + sum;
    sum = total;
    if (value < min) min = value;
    if (value > max) max = value;
    count++;
  }
  if (count === 0) return { count, sum: NaN, mean: NaN, min: NaN, max: NaN };
  if (Number.isFinite(sum)) sum += lost;
  return { count, sum, mean: Math.min(max, Math.max(min, sum / count)), min, max };
}
