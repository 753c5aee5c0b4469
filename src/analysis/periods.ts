import { quantile } from 'd3-array';
import { type Columns, ColumnsBuilder, firstIndexFrom } from '../model/columns.ts';
import { summarise } from './aggregate.ts';

export const DAY = 86_400_000;
export const SEASONS = ['winter', 'spring', 'summer', 'autumn'] as const;
export const PERIODS = ['monthly', 'seasonal', 'annual', ...SEASONS] as const;
export type Period = (typeof PERIODS)[number];

/** A sum of fewer values than this share of the expected ones would pass for a dry period. */
const MIN_SHARE_FOR_SUM = 0.9;

/** Months since January of the year 0, in UTC. */
export function monthIndexOf(time: number): number {
  const date = new Date(time);
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

export function startOfMonth(monthIndex: number): number {
  // Date.UTC would take the years 0 to 99 for 1900 to 1999.
  return new Date(0).setUTCFullYear(0, monthIndex, 1);
}

export function yearOf(time: number): number {
  return new Date(time).getUTCFullYear();
}

/** The usual distance between values: the lower quartile, since gaps only ever lengthen it. Infinite for one value. */
export function usualStep(times: Float64Array): number {
  const steps = times.subarray(1).map((time, index) => time - (times[index] as number));
  return (
    quantile(
      steps.filter((step) => step > 0),
      0.25,
    ) ?? Infinity
  );
}

/** How many months one value stands for; 1 for anything denser, too. */
export function monthsPerValue(step: number): 1 | 3 | 6 | 12 {
  return step < 75 * DAY ? 1 : step < 135 * DAY ? 3 : step < 270 * DAY ? 6 : 12;
}

export function withoutMissing(columns: Columns): Columns {
  return filterColumns(columns, (_time, value) => !Number.isNaN(value));
}

export function filterColumns(
  { times, values }: Columns,
  keep: (time: number, value: number, index: number) => boolean,
): Columns {
  const isKept = (_: number, index: number): boolean => keep(times[index] as number, values[index] as number, index);
  return times.every(isKept) ? { times, values } : { times: times.filter(isKept), values: values.filter(isKept) };
}

/**
 * One value for each period that lacks none of its months or seasons. Years and months are dated their first day.
 * Seasons are dated 1 January, April, July and October, and a winter begins with the December before.
 */
export function byPeriod(columns: Columns, period: Period, statistic: 'mean' | 'sum' = 'mean'): Columns {
  const length = period === 'monthly' ? 1 : period === 'annual' ? 12 : 3;
  const lead = length === 3 ? 1 : 0;
  const season = SEASONS.indexOf(period as (typeof SEASONS)[number]);
  const step = usualStep(columns.times);
  // One value a year may well be that of the season asked for.
  const part = Math.min(monthsPerValue(step), season < 0 ? 12 : 3);
  const result = new ColumnsBuilder();
  if (part > length) return result.build();

  const { times, values } = withoutMissing(columns);
  for (let from = 0; from < times.length; ) {
    const dated = Math.floor((monthIndexOf(times[from] as number) + lead) / length) * length;
    const edges = Array.from({ length: length / part + 1 }, (_, index) => startOfMonth(dated - lead + index * part));
    const cuts = edges.map((edge) => firstIndexFrom(times, edge));
    const to = cuts.at(-1) as number;
    const expected = step < 27 * DAY ? ((edges.at(-1) as number) - (edges[0] as number)) / step : 0;
    const isWhole =
      new Set(cuts).size === cuts.length && (statistic === 'mean' || to - from >= MIN_SHARE_FOR_SUM * expected);
    if (isWhole && (season < 0 || dated % 12 === season * 3)) {
      result.push(startOfMonth(dated), summarise(values.subarray(from, to))[statistic]);
    }
    from = to;
  }
  return result.build();
}
