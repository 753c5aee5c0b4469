// A column is the address of 64-bit floats, of which NaN is a missing value; a list is that of 32-bit indices.

export function address(column: usize, index: i32): usize {
  return column + ((index as usize) << 3);
}

export function at(column: usize, index: i32): f64 {
  return load<f64>(address(column, index));
}

export function pairAt(column: usize, index: i32): v128 {
  return v128.load(address(column, index));
}

export function listed(list: usize, position: i32): i32 {
  return load<i32>(list + ((position as usize) << 2));
}

export function setListed(list: usize, position: i32, index: i32): void {
  store<i32>(list + ((position as usize) << 2), index);
}

export function isMissing(value: f64): bool {
  return Number.isNaN(value);
}

/** The first index from `from` on that holds a number, or `to`. */
export function nextNumber(values: usize, from: i32, to: i32): i32 {
  let index = from;
  while (index < to && isMissing(at(values, index))) index++;
  return index;
}

/** The first index from `from` on that holds no number, or `to`. */
export function nextMissing(values: usize, from: i32, to: i32): i32 {
  let index = from;
  while (index + 4 <= to && !v128.any_true(v128.or(missingIn(values, index), missingIn(values, index + 2)))) index += 4;
  while (index < to && !isMissing(at(values, index))) index++;
  return index;
}

function missingIn(values: usize, index: i32): v128 {
  const pair = pairAt(values, index);
  return f64x2.ne(pair, pair);
}

export function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function maxOfLanes(pair: v128): f64 {
  return Math.max(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1));
}
