import { groups } from 'd3-array';
import { type Columns, sliceColumns } from '../model/columns.ts';
import { DAY } from '../model/durations.ts';
import { summarise } from './aggregate.ts';
import { byPeriod, monthsPerValue, startOfMonth, usualStep, withoutMissing, yearOf } from './periods.ts';

/** A year's one value. Every derived series starts from these, ascending and without missing ones. */
export interface YearValue {
  year: number;
  /** How its row is dated. */
  time: number;
  value: number;
}

export interface Decade {
  /** Such as 1981. */
  firstYear: number;
  mean: number;
}

const MIN_YEARS_IN_DECADE = 7;
const NEW_YEAR_DRIFT = 7 * DAY;

/**
 * Yearly values stay as they are. Denser ones become calendar-year means dated 1 July, for the years that lack no
 * month or season; `isOneMonth` says that the values are those of one month in each year, so none is looked for.
 */
export function yearlyValues(columns: Columns, isOneMonth = false): YearValue[] {
  const isYearly = hasYearlyStep(columns);
  if (!isYearly && !isOneMonth) {
    const means = byPeriod(columns, 'annual');
    return Array.from(means.times, (time, index) => midYear(yearOf(time), means.values[index] as number));
  }
  const drift = isYearly && straddlesNewYear(columns.times) ? NEW_YEAR_DRIFT : 0;
  const years = groups(columns.times.keys(), (index) => yearOf((columns.times[index] as number) + drift));
  return years.flatMap(([year, indexes]) => {
    const own = sliceColumns(columns, indexes[0] as number, (indexes.at(-1) as number) + 1);
    // A yearly record may go on in months.
    if (!isOneMonth && !hasYearlyStep(own)) return yearlyValues(own);
    const { times, values } = withoutMissing(own);
    const { count, mean } = summarise(values);
    if (count === 0) return [];
    return isYearly ? { year, time: times[0] as number, value: mean } : midYear(year, mean);
  });
}

export function hasYearlyStep({ times }: Columns): boolean {
  return monthsPerValue(usualStep(times)) === 12;
}

function midYear(year: number, value: number): YearValue {
  return { year, time: startOfMonth(year * 12 + 6), value };
}

/** THREDDS spaces a time axis evenly, so values meant for 1 January fall on either side of midnight. */
function straddlesNewYear(times: Float64Array): boolean {
  const crosses = (shift: number): boolean => times.some((time) => yearOf(time + shift) !== yearOf(time));
  return crosses(NEW_YEAR_DRIFT) && crosses(-NEW_YEAR_DRIFT);
}

export function yearColumns(years: readonly YearValue[]): Columns {
  return {
    times: Float64Array.from(years, ({ time }) => time),
    values: Float64Array.from(years, ({ value }) => value),
  };
}

export function meanOf(years: readonly YearValue[]): number {
  return summarise(yearColumns(years).values).mean;
}

/** The means of 1981–1990 and so on, for the decades with at least seven years. */
export function decadeMeans(years: readonly YearValue[]): Decade[] {
  return groups(years, ({ year }) => Math.floor((year - 1) / 10) * 10 + 1)
    .filter(([, members]) => members.length >= MIN_YEARS_IN_DECADE)
    .map(([firstYear, members]) => ({ firstYear, mean: meanOf(members) }));
}
