import normalCdf from '@stdlib/stats-base-dists-normal-cdf';
import { groups, quantile, sum } from 'd3-array';
import { fittedValue, unwrapped, type YearValue } from './yearly.ts';

export const DIRECTIONS = ['increasing', 'decreasing', 'no trend'] as const;
/** Every pair of years has a slope, and all of them are held at once: 16 MB at this length. */
export const MAX_TREND_YEARS = 2000;
const ALPHA = 0.05;

export interface Trend {
  s: number;
  variance: number;
  z: number;
  /** Two-sided. */
  p: number;
  tau: number;
  direction: (typeof DIRECTIONS)[number];
  /** Sen's estimator, in units per year. */
  slope: number;
  /** The line's value in the first year. */
  intercept: number;
  line: YearValue[];
}

/** The Mann-Kendall test, corrected for ties but not for autocorrelation. It needs two years or more. */
export function mannKendall(measured: readonly YearValue[], isDirection = false): Trend {
  const years = isDirection ? unwrapped(measured) : measured;
  const slopes = pairwiseSlopes(years);
  const s = sum(slopes, Math.sign);
  const spread = (count: number): number => count * (count - 1) * (2 * count + 5);
  const ties = groups(years, ({ value }) => value);
  const variance = (spread(years.length) - sum(ties, ([, members]) => spread(members.length))) / 18;
  const z = s === 0 ? 0 : (s - Math.sign(s)) / Math.sqrt(variance);
  // From the lower tail: 1 − Φ(|z|) is rounded to 0 beyond z = 8.3.
  const p = 2 * normalCdf(-Math.abs(z), 0, 1);
  const direction = p >= ALPHA ? 'no trend' : z > 0 ? 'increasing' : 'decreasing';

  const firstYear = (years[0] as YearValue).year;
  const slope = median(slopes);
  const intercept =
    median(Float64Array.from(years, ({ value }) => value)) -
    slope * median(Float64Array.from(years, ({ year }) => year - firstYear));
  const at = (year: number): number => fittedValue(intercept + slope * (year - firstYear), years, isDirection);
  const line = years.map((point) => ({ ...point, value: at(point.year) }));
  const tau = s / slopes.length;
  return { s, variance, z, p, tau, direction, slope: fittedValue(slope, years), intercept: at(firstYear), line };
}

function pairwiseSlopes(years: readonly YearValue[]): Float64Array {
  const slopes = new Float64Array((years.length * (years.length - 1)) / 2);
  let count = 0;
  years.forEach((earlier, index) => {
    for (const later of years.slice(index + 1)) {
      slopes[count++] = (later.value - earlier.value) / (later.year - earlier.year);
    }
  });
  return slopes;
}

function median(values: Float64Array): number {
  return quantile(values, 0.5) as number;
}
