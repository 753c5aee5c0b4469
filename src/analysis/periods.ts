import { pairs, quantile, sum } from 'd3-array';
import { type Columns, ColumnsBuilder, firstIndexFrom } from '../model/columns.ts';
import { DAY } from '../model/durations.ts';
import { summarise } from './aggregate.ts';

const SEASONS = ['winter', 'spring', 'summer', 'autumn'] as const;
export type Period = 'monthly' | 'seasonal' | 'annual' | (typeof SEASONS)[number];

/** A sum of fewer values than this share of the expected ones would pass for a dry period. */
const MIN_SHARE_FOR_SUM = 0.9;
/** With fewer, a gap could pass for the step. */
const MIN_VALUES_FOR_STEP = 12;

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

/** Whether the step is shorter than any month. */
export function isSubMonthly(step: number): boolean {
  return step < 27 * DAY;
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
  // One value a year may well be that of the season asked for.
  const usualPart = Math.min(monthsPerValue(usualStep(columns.times)), season < 0 ? 12 : 3);
  const result = new ColumnsBuilder();
  if (usualPart > length) return result.build();

  for (let from = 0; from < columns.times.length; ) {
    const dated = Math.floor((monthIndexOf(columns.times[from] as number) + lead) / length) * length;
    const to = firstIndexFrom(columns.times, startOfMonth(dated - lead + length));
    if (season < 0 || dated % 12 === season * 3) {
      // A long record changes its step, so a period may be denser than most.
      const part = Math.min(usualPart, monthsPerValue(usualStep(columns.times.subarray(from, to))));
      const edges = Array.from({ length: length / part + 1 }, (_, index) => startOfMonth(dated - lead + index * part));
      const value = reduced(columns, edges, statistic);
      if (value !== undefined) result.push(startOfMonth(dated), value);
    }
    from = to;
  }
  return result.build();
}

/** The statistic between the first and the last edge, if there is a value between each edge and the next. */
function reduced({ times, values }: Columns, edges: number[], statistic: 'mean' | 'sum'): number | undefined {
  const cuts = edges.map((edge) => firstIndexFrom(times, edge));
  const parts = pairs(cuts).map(([from, to]) => ({
    ...summarise(values.subarray(from, to)),
    step: stepAround(times, from, to),
  }));
  if (parts.some(({ count }) => count === 0)) return undefined;
  const whole = summarise(values.subarray(cuts[0], cuts.at(-1)));
  if (statistic === 'sum') {
    const spans = pairs(edges, (start, next) => next - start);
    const covered = sum(parts, ({ count, step }, index) =>
      Math.min(isSubMonthly(step) ? count * step : Infinity, spans[index] as number),
    );
    return covered >= MIN_SHARE_FOR_SUM * sum(spans) ? whole.sum : undefined;
  }
  // Where daily values turn hourly in July, the plain mean would be that of the second half-year.
  const steps = parts.map(({ step }) => step);
  const changesStep = Math.max(...steps) >= 2 * Math.min(...steps);
  return changesStep ? summarise(Float64Array.from(parts, ({ mean }) => mean)).mean : whole.mean;
}

/** The usual step of some values, judged with their neighbours if they are few. */
function stepAround(times: Float64Array, from: number, to: number): number {
  const reach = Math.max(0, Math.ceil((MIN_VALUES_FOR_STEP - (to - from)) / 2));
  return usualStep(times.subarray(Math.max(0, from - reach), to + reach));
}
