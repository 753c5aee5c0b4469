import { sum } from 'd3-array';
import { fittedValue, meanOfYears, unwrapped, type YearValue } from './yearly.ts';

export const SMOOTHINGS = ['MOVING_AVERAGE_5_YEARS', 'MOVING_AVERAGE_11_YEARS', 'LOESS_SMOOTHING'] as const;
export type Smoothing = (typeof SMOOTHINGS)[number];

const LOESS_SPAN = 0.75;
const LOESS_DEGREE = 2;
/** With fewer, a neighbourhood may hold under three points of any weight, which fix no parabola. */
const LOESS_MIN_YEARS = 6;

export function smooth(years: readonly YearValue[], smoothing: Smoothing, isDirection = false): YearValue[] {
  if (smoothing !== 'LOESS_SMOOTHING') {
    return movingAverage(years, smoothing === 'MOVING_AVERAGE_5_YEARS' ? 5 : 11, isDirection);
  }
  const fitted = loess(isDirection ? unwrapped(years) : years);
  return fitted.map((each) => ({ ...each, value: fittedValue(each.value, years, isDirection) }));
}

/** Centred, and only where every year of the window has a value. */
function movingAverage(years: readonly YearValue[], width: number, isDirection: boolean): YearValue[] {
  const reach = (width - 1) / 2;
  return years.flatMap((centre, index) => {
    const isFull =
      years[index - reach]?.year === centre.year - reach && years[index + reach]?.year === centre.year + reach;
    const value = isFull ? meanOfYears(years.slice(index - reach, index + reach + 1), isDirection) : NaN;
    return Number.isNaN(value) ? [] : { ...centre, value };
  });
}

/** Local quadratic regression with tricube weights, without robustness passes. */
function loess(years: readonly YearValue[]): YearValue[] {
  if (years.length < LOESS_MIN_YEARS) return [];
  const size = Math.ceil(LOESS_SPAN * years.length);
  const yearAt = (index: number): number => years[index]?.year ?? Infinity;
  let first = 0;
  return years.map((centre) => {
    while (yearAt(first + size) - centre.year < centre.year - yearAt(first)) first++;
    const nearest = years.slice(first, first + size);
    const radius = Math.max(centre.year - yearAt(first), yearAt(first + size - 1) - centre.year);
    const x = nearest.map(({ year }) => (year - centre.year) / radius);
    const y = nearest.map(({ value }) => value);
    const weights = x.map((distance) => (1 - Math.abs(distance) ** 3) ** 3);
    return { ...centre, value: fittedValues(x, y, weights)[x.indexOf(0)] as number };
  });
}

/** Weighted least squares by Gram-Schmidt, which keeps its digits where the normal equations would lose them. */
function fittedValues(x: number[], y: number[], weights: number[]): number[] {
  const dot = (a: number[], b: number[]): number =>
    sum(weights, (weight, index) => weight * (a[index] as number) * (b[index] as number));
  const without = (vector: number[], direction: number[]): number[] => {
    const share = dot(vector, direction) / dot(direction, direction);
    return vector.map((value, index) => value - share * (direction[index] as number));
  };
  const basis: number[][] = [];
  for (let power = 0; power <= LOESS_DEGREE; power++) {
    const monomial = x.map((value) => value ** power);
    basis.push(basis.reduce(without, monomial));
  }
  return basis.reduce(without, y).map((residual, index) => (y[index] as number) - residual);
}
