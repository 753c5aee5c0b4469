import { pairs, quantile, sum } from 'd3-array';
import { type Columns, ColumnsBuilder, firstIndexFrom, reorderColumns } from '../model/columns.ts';
import { DAY } from '../model/durations.ts';
import { fitsInto } from './calendar.ts';
import { circularMean } from './direction.ts';
import { summarise } from './statistics.ts';

const SEASONS = ['winter', 'spring', 'summer', 'autumn'] as const;
export type Period = 'monthly' | 'seasonal' | 'annual' | (typeof SEASONS)[number];
/** `direction` is the circular mean. */
export type Statistic = 'mean' | 'sum' | 'direction';

/** A sum of fewer values than this share of the expected ones would pass for a dry period. */
const MIN_SHARE_FOR_SUM = 0.9;
/** Periods that add up to more than this share overlap, as running totals do. */
const MAX_SHARE_FOR_SUM = 1.5;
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

/** Whether a date alone would not tell the values apart. A day may be an hour short. */
export function isSubDaily({ times }: Columns): boolean {
  return usualStep(times) < 0.9 * DAY;
}

/** How long a dated value usually stands for: its period, or else the step to the next. */
function usualLength({ times, spans }: Columns, from = 0, to = times.length): number {
  const lengths = spans?.subarray(from, to).filter(Boolean) ?? [];
  return quantile(lengths, 0.25) ?? usualStep(times.subarray(from, to));
}

export function meanOf(values: Float64Array, isDirection: boolean): number {
  return isDirection ? circularMean(values) : summarise(values).mean;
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
  columns: Columns,
  keep: (time: number, value: number, index: number) => boolean,
): Columns {
  const { times, values } = columns;
  const isKept = (index: number): boolean => keep(times[index] as number, values[index] as number, index);
  if (times.every((_, index) => isKept(index))) return columns;
  return reorderColumns(columns, Uint32Array.from(times.keys()).filter(isKept));
}

/**
 * One value for each period that lacks none of its months or seasons. Years and months are dated their first day.
 * Seasons are dated 1 January, April, July and October, and a winter begins with the December before. The values must
 * be dated already (see `Dated`), and those of longer periods are left out.
 */
export function byPeriod(all: Columns, period: Period, statistic: Statistic = 'mean'): Columns {
  const length = period === 'monthly' ? 1 : period === 'annual' ? 12 : 3;
  const longest = { 1: 31, 3: 92, 12: 366 }[length] * DAY;
  const columns = filterColumns(all, (_time, _value, index) => fitsInto(all.spans?.[index] ?? 0, longest));
  const lead = length === 3 ? 1 : 0;
  const season = SEASONS.indexOf(period as (typeof SEASONS)[number]);
  // One value a year may well be that of the season asked for.
  const usualPart = Math.min(monthsPerValue(usualLength(columns)), season < 0 ? 12 : 3);
  const result = new ColumnsBuilder();
  if (usualPart > length) return result.build();

  for (let from = 0; from < columns.times.length; ) {
    const dated = Math.floor((monthIndexOf(columns.times[from] as number) + lead) / length) * length;
    const to = firstIndexFrom(columns.times, startOfMonth(dated - lead + length));
    if (season < 0 || dated % 12 === season * 3) {
      // A long record changes its step, so a period may be denser than most.
      const part = Math.min(usualPart, monthsPerValue(usualLength(columns, from, to)));
      const edges = Array.from({ length: length / part + 1 }, (_, index) => startOfMonth(dated - lead + index * part));
      const value = reduced(columns, edges, statistic);
      if (value !== undefined && !Number.isNaN(value)) result.push(startOfMonth(dated), value);
    }
    from = to;
  }
  return result.build();
}

/** The statistic between the first and the last edge, if there is a value between each edge and the next. */
function reduced(columns: Columns, edges: number[], statistic: Statistic): number | undefined {
  const { times, values } = columns;
  const cuts = edges.map((edge) => firstIndexFrom(times, edge));
  const parts = pairs(cuts).map(([from, to]) => {
    const own = values.subarray(from, to);
    return { own, count: summarise(own).count, step: stepAround(times, from, to) };
  });
  if (parts.some(({ count }) => count === 0)) return undefined;
  const [from, to] = [cuts[0], cuts.at(-1)];
  const whole = values.subarray(from, to);
  if (statistic === 'sum') {
    const gaps = pairs(edges, (start, next) => next - start);
    const lengths = columns.spans?.subarray(from, to);
    const covered = lengths?.every(Boolean)
      ? sum(lengths, (length, index) => (Number.isNaN(whole[index]) ? 0 : length))
      : sum(parts, ({ count, step }, at) => Math.min(isSubMonthly(step) ? count * step : Infinity, gaps[at] as number));
    const share = covered / sum(gaps);
    return share >= MIN_SHARE_FOR_SUM && share <= MAX_SHARE_FOR_SUM ? summarise(whole).sum : undefined;
  }
  // Where daily values turn hourly in July, the plain mean would be that of the second half-year.
  const steps = parts.map(({ step }) => step);
  const changesStep = Math.max(...steps) >= 2 * Math.min(...steps);
  const isDirection = statistic === 'direction';
  return meanOf(changesStep ? Float64Array.from(parts, ({ own }) => meanOf(own, isDirection)) : whole, isDirection);
}

/** The usual step of some values, judged with their neighbours if they are few. */
function stepAround(times: Float64Array, from: number, to: number): number {
  const reach = Math.max(0, Math.ceil((MIN_VALUES_FOR_STEP - (to - from)) / 2));
  return usualStep(times.subarray(Math.max(0, from - reach), to + reach));
}
