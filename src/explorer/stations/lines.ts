import type { Point } from './shapes.ts';

const MIN_STEPS = 10;
const OUTAGE_STEPS = 10;
const REGULAR_SHARE = 0.8;

/**
 * Breaks the line where a steady series fell silent, so that an outage does not look like a measurement. Thinned
 * values are up to two buckets apart, hence the wide idea of steady.
 */
export function withOutages(points: Point[], bucket = 0): Point[] {
  const stepBefore = (index: number): number => (points[index]?.[0] ?? NaN) - (points[index - 1]?.[0] ?? NaN);
  const steps = points.slice(1).map((_, index) => stepBefore(index + 1));
  const usual = Math.max(bucket, steps.toSorted((a, b) => a - b)[steps.length >> 1] ?? 0);
  const steady = steps.filter((step) => step <= 2 * usual);
  if (steps.length < MIN_STEPS || steady.length < REGULAR_SHARE * steps.length) return points;
  return points.flatMap((point, index): Point[] =>
    stepBefore(index) > OUTAGE_STEPS * usual ? [[point[0] - stepBefore(index) / 2, null], point] : [point],
  );
}

/** The indices of the values that no line reaches. `undefined` marks a time that only another series has. */
export function loneIndices(values: ArrayLike<number | null | undefined>): number[] {
  const own = Array.from(values, (value, index) => ({ value, index })).filter(({ value }) => value !== undefined);
  const isNumber = (at: number): boolean => typeof own[at]?.value === 'number';
  return own.filter((_, at) => isNumber(at) && !isNumber(at - 1) && !isNumber(at + 1)).map(({ index }) => index);
}
