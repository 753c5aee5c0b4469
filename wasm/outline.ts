// What one pixel column shows of a line: its first, least, greatest and last value, and its gaps.

import { at, maxOfLanes, nextMissing, nextNumber, pairAt, setListed } from './column';

/** Gaps beyond these are too fine to see within one column, and the line is drawn across them. */
const MAX_INNER_GAPS = 2;

/** Lists the points to draw in `kept`, in order, and returns their number: at most 16. */
export function outline(values: usize, length: i32, kept: usize): i32 {
  let count = 0;
  let start = nextNumber(values, 0, length);
  if (start > 0) setListed(kept, count++, 0);
  const isFrayed = hasManyGaps(values, start, length);
  while (start < length) {
    const end = isFrayed ? endOfNumbers(values, length) : nextMissing(values, start, length);
    const least = extreme(values, start, end, -1);
    const greatest = extreme(values, start, end, 1);
    setListed(kept, count++, start);
    if (min(least, greatest) > start) setListed(kept, count++, min(least, greatest));
    if (least !== greatest) setListed(kept, count++, max(least, greatest));
    if (end - 1 > max(least, greatest)) setListed(kept, count++, end - 1);
    if (end < length) setListed(kept, count++, end);
    start = nextNumber(values, end, length);
  }
  return count;
}

function hasManyGaps(values: usize, firstNumber: i32, length: i32): bool {
  let index = firstNumber;
  for (let gaps = 0; gaps <= MAX_INNER_GAPS; gaps++) {
    index = nextNumber(values, nextMissing(values, index, length), length);
  }
  return index < length;
}

function endOfNumbers(values: usize, length: i32): i32 {
  let end = length;
  while (nextNumber(values, end - 1, end) === end) end--;
  return end;
}

/** The first index of the greatest value times `sign`. The value at `from` is a number. */
function extreme(values: usize, from: i32, to: i32, sign: f64): i32 {
  const signs = f64x2.splat(sign);
  let early = f64x2.splat(at(values, from) * sign);
  let late = early;
  let index = from;
  for (; index + 4 <= to; index += 4) {
    early = f64x2.pmax(early, f64x2.mul(pairAt(values, index), signs));
    late = f64x2.pmax(late, f64x2.mul(pairAt(values, index + 2), signs));
  }
  let peak = maxOfLanes(f64x2.pmax(early, late));
  for (; index < to; index++) if (at(values, index) * sign > peak) peak = at(values, index) * sign;
  index = from;
  while (at(values, index) !== peak * sign) index++;
  return index;
}
