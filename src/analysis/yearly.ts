import { groups, max } from 'd3-array';
import { type Columns, sliceColumns } from '../model/columns.ts';
import { DAY } from '../model/durations.ts';
import {
  byPeriod,
  meanOf,
  monthsPerValue,
  startOfMonth,
  usualStep,
  withoutMissing,
  yearOf,
} from './climate-periods.ts';
import { withoutNoise } from './statistics.ts';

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
export function yearlyValues(columns: Columns, isOneMonth = false, isDirection = false): YearValue[] {
  const isYearly = hasYearlyStep(columns);
  if (!isYearly && !isOneMonth) {
    const means = byPeriod(columns, 'annual', isDirection ? 'direction' : 'mean');
    return Array.from(means.times, (time, index) => midYear(yearOf(time), means.values[index] as number));
  }
  const drift = isYearly && !columns.spans && straddlesNewYear(columns.times) ? NEW_YEAR_DRIFT : 0;
  const years = groups(columns.times.keys(), (index) => yearOf((columns.times[index] as number) + drift));
  return years.flatMap(([year, indexes]) => {
    const own = sliceColumns(columns, indexes[0] as number, (indexes.at(-1) as number) + 1);
    // A yearly record may go on in months.
    if (!isOneMonth && !hasYearlyStep(own)) return yearlyValues(own, false, isDirection);
    const { times, values } = withoutMissing(own);
    const mean = meanOf(values, isDirection);
    if (Number.isNaN(mean)) return [];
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

export function meanOfYears(years: readonly YearValue[], isDirection: boolean): number {
  return meanOf(yearColumns(years).values, isDirection);
}

/** Directions as angles within 180° of their mean, so that a line can be fitted across north. */
export function unwrapped(years: readonly YearValue[]): YearValue[] {
  const centre = meanOfYears(years, true) || 0;
  return years.map((each) => ({ ...each, value: each.value - 360 * Math.round((each.value - centre) / 360) }));
}

/** A fitted value without binary noise, and from 0 up to 360 if it is a direction. */
export function fittedValue(value: number, years: readonly YearValue[], isDirection = false): number {
  if (isDirection) return withoutNoise(((value % 360) + 360) % 360, 3600) % 360;
  // A fit loses a digit more than a sum does.
  return withoutNoise(value, 10 * (max(years, (each) => Math.abs(each.value)) ?? 0));
}

/** The means of 1981–1990 and so on, for the decades with at least seven years. */
export function decadeMeans(years: readonly YearValue[], isDirection = false): Decade[] {
  return groups(years, ({ year }) => Math.floor((year - 1) / 10) * 10 + 1)
    .filter(([, members]) => members.length >= MIN_YEARS_IN_DECADE)
    .map(([firstYear, members]) => ({ firstYear, mean: meanOfYears(members, isDirection) }))
    .filter(({ mean }) => !Number.isNaN(mean));
}
