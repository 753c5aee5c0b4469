// Douglas-Peucker with vertical distances. The plain search for the farthest point is quadratic on periodic series,
// such as tides or a pump's cycles; a binary tree of value ranges lets it pass over whatever cannot be farthest.

import { address, at, isMissing, listed, nextMissing, nextNumber, setListed } from './column';

let times: usize = 0;
let values: usize = 0;
/** By node: 1 is the root, and node n has the children 2n and 2n + 1. */
let lows: usize = 0;
let highs: usize = 0;
let leafCount = 0;
let leafSize = 0;
let stepsLeft: f64 = 0;

let chordStart = 0;
let chordEnd = 0;
let farthest = 0;
let farthestDistance: f64 = 0;

/**
 * Lists the points to keep in `kept`, which has room for all, and returns their number; or -1 after `maxSteps`.
 * `tree` has room for four floats a leaf, and `leaves` is a power of two.
 */
export function douglasPeucker(
  timeColumn: usize,
  valueColumn: usize,
  length: i32,
  tolerance: f64,
  tree: usize,
  leaves: i32,
  maxSteps: f64,
  kept: usize,
): i32 {
  times = timeColumn;
  values = valueColumn;
  stepsLeft = maxSteps;
  plantTree(tree, leaves, length);
  let count = 0;
  for (let start = 0; start < length; ) {
    const isGap = isMissing(at(values, start));
    const end = isGap ? nextNumber(values, start, length) : nextMissing(values, start, length);
    setListed(kept, count++, start);
    // The ends of the chords still to do are stacked at the back of `kept`: each of them will be kept.
    let top = length;
    if (end - 1 > start) setListed(kept, --top, end - 1);
    while (top < length) {
      const split = isGap ? -1 : splitOf(listed(kept, count - 1), listed(kept, top), tolerance);
      if (stepsLeft < 0) return -1;
      if (split < 0) setListed(kept, count++, listed(kept, top++));
      else setListed(kept, --top, split);
    }
    start = end;
  }
  return count;
}

function plantTree(tree: usize, leaves: i32, length: i32): void {
  lows = tree;
  highs = address(tree, 2 * leaves);
  leafCount = leaves;
  leafSize = (length + leaves - 1) / leaves;
  for (let leaf = 0; leaf < leaves; leaf++) {
    let low = f64.POSITIVE_INFINITY;
    let high = f64.NEGATIVE_INFINITY;
    for (let index = leaf * leafSize; index < min(length, (leaf + 1) * leafSize); index++) {
      if (at(values, index) < low) low = at(values, index);
      if (at(values, index) > high) high = at(values, index);
    }
    store<f64>(address(lows, leaves + leaf), low);
    store<f64>(address(highs, leaves + leaf), high);
  }
  for (let node = leaves - 1; node > 0; node--) {
    store<f64>(address(lows, node), min(at(lows, 2 * node), at(lows, 2 * node + 1)));
    store<f64>(address(highs, node), max(at(highs, 2 * node), at(highs, 2 * node + 1)));
  }
}

/** The earliest of the points farthest from the chord, or -1 if all are nearer than the tolerance. */
function splitOf(start: i32, end: i32, tolerance: f64): i32 {
  if (end - start < 2) return -1;
  chordStart = start;
  chordEnd = end;
  farthest = end;
  farthestDistance = tolerance;
  if (end - start <= 4 * leafSize) scan(start + 1, end - 1);
  else search(1, 0, leafCount * leafSize, f64.POSITIVE_INFINITY);
  return farthest === end ? -1 : farthest;
}

/** Recurses no deeper than the tree is high. */
function search(node: i32, from: i32, size: i32, reach: f64): void {
  if (reach < farthestDistance || (reach === farthestDistance && from > farthest)) return;
  if (node >= leafCount) {
    scan(max(from, chordStart + 1), min(from + size, chordEnd) - 1);
    return;
  }
  const half = size >> 1;
  const early = reachOf(2 * node, from, half);
  const late = reachOf(2 * node + 1, from + half, half);
  if (late > early) search(2 * node + 1, from + half, half, late);
  search(2 * node, from, half, early);
  if (!(late > early)) search(2 * node + 1, from + half, half, late);
}

/** No point of the node is farther from the chord than this. */
function reachOf(node: i32, from: i32, size: i32): f64 {
  const first = max(from, chordStart + 1);
  const last = min(from + size, chordEnd) - 1;
  if (first > last) return -1;
  stepsLeft -= 4;
  const atFirst = chordAt(first);
  const atLast = chordAt(last);
  return max(at(highs, node) - min(atFirst, atLast), max(atFirst, atLast) - at(lows, node));
}

function scan(first: i32, last: i32): void {
  stepsLeft -= last - first + 1;
  for (let index = first; index <= last; index++) {
    const distance = Math.abs(at(values, index) - chordAt(index));
    if (distance > farthestDistance || (distance === farthestDistance && index < farthest)) {
      farthestDistance = distance;
      farthest = index;
    }
  }
}

function chordAt(index: i32): f64 {
  const duration = at(times, chordEnd) - at(times, chordStart);
  const base = at(values, chordStart);
  if (duration === 0) return base;
  return base + ((at(values, chordEnd) - base) * (at(times, index) - at(times, chordStart))) / duration;
}
