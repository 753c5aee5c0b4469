import { type Columns, ColumnsBuilder, firstIndexFrom } from '../model/columns.ts';
import { calendar, type Interval } from './calendar.ts';
import { summarise } from './summary.ts';

export { summarise };

export const STATISTICS = ['mean', 'min', 'max', 'sum'] as const;
type Statistic = (typeof STATISTICS)[number];

interface Aggregation {
  statistic: Statistic;
  interval: Interval;
  timeZone: string;
}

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
