import { withoutNoise } from '../analysis/statistics.ts';
import type { Columns } from '../model/columns.ts';

/** How a file stores its values: CF's `scale_factor` and `add_offset`, and the stored numbers that mean "missing". */
export interface Packing {
  scale: number;
  offset: number;
  fills: number[];
}

/** These many digits tell any two 32-bit floats apart. */
const FLOAT_DIGITS = 9;

export function unpacked(columns: Columns, { scale, offset, fills }: Packing): Columns {
  const values = columns.values.map((stored) => {
    if (fills.includes(stored)) return NaN;
    return withoutNoise(stored * scale + offset, Math.max(Math.abs(stored * scale), Math.abs(offset)));
  });
  return { ...columns, values };
}

/** Servers write the 32-bit float 5.01 as 5.010000228881836. Values are left alone unless all are such floats. */
export function asShortFloats(columns: Columns): Columns {
  const isFloat = columns.values.every((value) => Object.is(Math.fround(value), value));
  const isLong = (value: number): boolean => value % 1 !== 0 && !Object.is(+value.toPrecision(FLOAT_DIGITS), value);
  return isFloat && columns.values.some(isLong) ? { ...columns, values: columns.values.map(shortFloat) } : columns;
}

/** The shortest decimal number that is the same 32-bit float, or the number itself if it is no such float. */
export function shortFloat(value: number): number {
  for (let digits = 6; digits <= FLOAT_DIGITS && !Number.isInteger(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
