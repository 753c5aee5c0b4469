import { median, range } from 'd3-array';
import { type Columns, ColumnsBuilder } from '../model/columns.ts';

const MIN_STEPS = 10;
const SAMPLED_STEPS = 200;
const REGULAR_SHARE = 0.8;
/** A silence longer than this many usual steps is an outage. */
const OUTAGE_STEPS = 10;

/** The longest silence that is no outage. A series without a regular step has no outages. */
export function longestSilence(times: Float64Array): number {
  const count = times.length - 1;
  if (count < MIN_STEPS) return Infinity;
  const steps = range(0, count, Math.ceil(count / SAMPLED_STEPS)).map(
    (index) => (times[index + 1] as number) - (times[index] as number),
  );
  const usual = median(steps) as number;
  // Months differ by a tenth.
  const regular = steps.filter((step) => Math.abs(step - usual) <= usual / 8);
  return regular.length >= REGULAR_SHARE * steps.length ? OUTAGE_STEPS * usual : Infinity;
}

/** Puts a missing value into every silence that is longer than given. */
export function withGaps({ times, values }: Columns, longest: number): Columns {
  const broken = new ColumnsBuilder();
  times.forEach((time, index) => {
    const previous = times[index - 1] ?? time;
    if (time - previous > longest) broken.push(previous + 1, NaN);
    broken.push(time, values[index] as number);
  });
  return broken.build();
}
