/** Of the values that are not missing. If there are none, every statistic is NaN. */
export type Summary = Record<'count' | 'mean' | 'min' | 'max' | 'sum', number>;

/** A double holds any decimal number of this many digits. */
const DIGITS = 15;

/** Running totals, to which values can be added in any order. */
export class Totals {
  count = 0;
  min = Infinity;
  max = -Infinity;
  sum = 0;
  /** What rounding has taken from `sum` (Neumaier's compensation). */
  lost = 0;
  /** The sum of the absolute values, which says how many decimals of `sum` mean anything. */
  magnitude = 0;

  addValues(values: Float64Array, from = 0, to = values.length): this {
    let { count, min, max, sum, lost, magnitude } = this;
    for (let i = from; i < to; i++) {
      const value = values[i] as number;
      if (Number.isNaN(value)) continue;
      const total = sum + value;
      lost += Math.abs(sum) >= Math.abs(value) ? sum - total + value : value - total + sum;
      sum = total;
      magnitude += Math.abs(value);
      if (value < min) min = value;
      if (value > max) max = value;
      count++;
    }
    this.count = count;
    this.min = min;
    this.max = max;
    this.sum = sum;
    this.lost = lost;
    this.magnitude = magnitude;
    return this;
  }

  /** One member of `summary`, which for the extremes takes no rounding. */
  statistic(name: keyof Summary): number {
    return this.count && (name === 'min' || name === 'max') ? this[name] : this.summary()[name];
  }

  /** The sum and the mean are those of the decimal numbers that were written: 0.1 and 0.2 make 0.3. */
  summary(): Summary {
    const { count, min, max, magnitude } = this;
    if (count === 0) return { count, sum: NaN, mean: NaN, min: NaN, max: NaN };
    if (count === 1) return { count, sum: min, mean: min, min, max };
    const [digits, exponent] = decimal(Number.isFinite(this.sum) ? this.sum + this.lost : this.sum, magnitude);
    const mean = Math.min(max, Math.max(min, shifted(digits / count, exponent)));
    return { count, sum: shifted(digits, exponent), mean, min, max };
  }
}

export function summarise(values: Float64Array): Summary {
  return new Totals().addValues(values).summary();
}

/**
 * The result of a little arithmetic on decimal numbers, without binary noise: 48.52 for 48.519999999999996.
 * After a subtraction, give the size of the largest term as `magnitude`.
 */
export function withoutNoise(value: number, magnitude = value): number {
  return shifted(...decimal(value, Math.abs(magnitude)));
}

/** The digits of `value` that are certain beside `magnitude`, as a whole number, and their power of ten. */
function decimal(value: number, magnitude: number): [digits: number, exponent: number] {
  let exponent = Math.floor(Math.log10(magnitude)) + 1 - DIGITS;
  if (!Number.isFinite(value) || !Number.isFinite(exponent) || Number.isSafeInteger(value)) return [value, 0];
  let digits = Math.round(shifted(value, -exponent)) || 0;
  for (; exponent < 0 && digits % 10 === 0; exponent++) digits /= 10;
  return [digits, exponent];
}

/** Moves the decimal point in the text, since multiplying by a power of ten would bring new noise. */
function shifted(value: number, places: number): number {
  if (!places) return value;
  const [digits, exponent = 0] = String(value).split('e');
  return Number(`${digits}e${Number(exponent) + places}`);
}
