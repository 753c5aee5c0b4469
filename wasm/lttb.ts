// Largest-Triangle-Three-Buckets as a stream. A bucket waits until the next one has been summed, and then gives its
// point; so the host needs only two batches of buckets in memory, and copies each value once.

import { address, at, isMissing, maxOfLanes, nextMissing, nextNumber, setListed, sumOfLanes } from './column';

/** Areas are compared by blocks, and only the winning block is searched for its index. */
const BLOCK = 32;

/** Sums count from the bucket's first number, which keeps them exact for whole numbers and for constant series. */
class Bucket {
  times: usize = 0;
  values: usize = 0;
  /** The index in the series of the first point. */
  start: i32 = 0;
  length: i32 = 0;
  numbers: i32 = 0;
  firstTime: f64 = 0;
  firstValue: f64 = 0;
  timeSum: f64 = 0;
  valueSum: f64 = 0;
}

let waiting = changetype<Bucket>(memory.data(offsetof<Bucket>(), 8));
let arriving = changetype<Bucket>(memory.data(offsetof<Bucket>(), 8));
let pointCount: i64 = 0;
let bucketCount: i64 = 0;
let maxMissing: f64 = 0;
/** The last number that was kept. */
let anchorTime: f64 = 0;
let anchorValue: f64 = 0;

export function lttbBegin(points: i32, buckets: i32, missingLimit: f64, firstTime: f64, firstValue: f64): void {
  pointCount = points;
  bucketCount = buckets;
  maxMissing = missingLimit;
  anchorTime = firstTime;
  anchorValue = firstValue;
}

/**
 * Takes the buckets `from` up to `to`, whose points begin at `times` and `values`; the series' last point is one more
 * bucket. Lists the point of each bucket's predecessor in `kept`, and returns how many those are.
 */
export function lttbFeed(times: usize, values: usize, from: i32, to: i32, kept: usize): i32 {
  const origin = startOf(from);
  let count = 0;
  let start = origin;
  for (let index = from; index < to; index++) {
    const end = startOf(index + 1);
    const bucket = arriving;
    bucket.times = address(times, start - origin);
    bucket.values = address(values, start - origin);
    bucket.start = start;
    bucket.length = end - start;
    sum(bucket);
    if (index > 0) setListed(kept, count++, waiting.start + choose(waiting, bucket));
    arriving = waiting;
    waiting = bucket;
    start = end;
  }
  return count;
}

function startOf(bucket: i32): i32 {
  return min((bucket * (pointCount - 2)) / bucketCount + 1, pointCount) as i32;
}

function sum(bucket: Bucket): void {
  const first = nextNumber(bucket.values, 0, bucket.length);
  bucket.numbers = 0;
  bucket.timeSum = 0;
  bucket.valueSum = 0;
  if (first === bucket.length) return;
  bucket.firstTime = at(bucket.times, first);
  bucket.firstValue = at(bucket.values, first);
  for (let from = first; from < bucket.length; from += BLOCK) {
    if (from + BLOCK <= bucket.length && addWholeBlock(bucket, from)) continue;
    for (let index = from; index < min(from + BLOCK, bucket.length); index++) {
      if (isMissing(at(bucket.values, index))) continue;
      bucket.timeSum += at(bucket.times, index) - bucket.firstTime;
      bucket.valueSum += at(bucket.values, index) - bucket.firstValue;
      bucket.numbers++;
    }
  }
}

/** Adds nothing, and says so, if a value is missing. */
function addWholeBlock(bucket: Bucket, from: i32): bool {
  const valueSum = sumOfBlock(address(bucket.values, from)) - BLOCK * bucket.firstValue;
  if (isMissing(valueSum)) return false;
  bucket.valueSum += valueSum;
  bucket.timeSum += sumOfBlock(address(bucket.times, from)) - BLOCK * bucket.firstTime;
  bucket.numbers += BLOCK;
  return true;
}

/** In halves, by which equal values add up without rounding. */
function sumOfBlock(start: usize): f64 {
  const early = f64x2.add(inline.always(sumOfEight(start)), inline.always(sumOfEight(start + 64)));
  const late = f64x2.add(inline.always(sumOfEight(start + 128)), inline.always(sumOfEight(start + 192)));
  return sumOfLanes(f64x2.add(early, late));
}

function sumOfEight(start: usize): v128 {
  return f64x2.add(
    f64x2.add(v128.load(start), v128.load(start, 16)),
    f64x2.add(v128.load(start, 32), v128.load(start, 48)),
  );
}

function choose(bucket: Bucket, next: Bucket): i32 {
  if (bucket.numbers === 0 || ((bucket.length - bucket.numbers) as f64) > maxMissing) {
    return nextMissing(bucket.values, 0, bucket.length);
  }
  if (isMissing(anchorValue)) {
    anchorTime = bucket.firstTime;
    anchorValue = bucket.firstValue;
  }
  // The way from the anchor to the mean, times the count: with no division, equal areas stay equal.
  const target = next.numbers > 0 ? next : bucket;
  const run = (target.firstTime - anchorTime) * target.numbers + target.timeSum;
  const rise = (target.firstValue - anchorValue) * target.numbers + target.valueSum;
  // Two numbers lie equally far from their own mean, and rounding must not decide that tie.
  const isTie = next.numbers === 0 && bucket.numbers === 2;
  const index = isTie ? nextNumber(bucket.values, 0, bucket.length) : largestTriangle(bucket, run, rise);
  anchorTime = at(bucket.times, index);
  anchorValue = at(bucket.values, index);
  return index;
}

/** A missing value's area is NaN, which loses every comparison. */
function largestTriangle(bucket: Bucket, run: f64, rise: f64): i32 {
  const times = bucket.times;
  const values = bucket.values;
  const runs = f64x2.splat(run);
  const rises = f64x2.splat(rise);
  const anchorTimes = f64x2.splat(anchorTime);
  const anchorValues = f64x2.splat(anchorValue);
  const tail = bucket.length - (bucket.length % BLOCK);
  let bestBlock = tail;
  let bestArea: f64 = -1;
  for (let block = 0; block < tail; block += BLOCK) {
    let areas = f64x2.splat(-1);
    let others = areas;
    for (let index = block; index < block + BLOCK; index += 8) {
      const t = address(times, index);
      const v = address(values, index);
      const first = areasOf(v128.load(t), v128.load(v), anchorTimes, anchorValues, runs, rises);
      const second = areasOf(v128.load(t, 16), v128.load(v, 16), anchorTimes, anchorValues, runs, rises);
      const third = areasOf(v128.load(t, 32), v128.load(v, 32), anchorTimes, anchorValues, runs, rises);
      const fourth = areasOf(v128.load(t, 48), v128.load(v, 48), anchorTimes, anchorValues, runs, rises);
      areas = f64x2.pmax(f64x2.pmax(areas, first), second);
      others = f64x2.pmax(f64x2.pmax(others, third), fourth);
    }
    areas = f64x2.pmax(areas, others);
    if (v128.any_true(f64x2.gt(areas, f64x2.splat(bestArea)))) {
      bestArea = maxOfLanes(areas);
      bestBlock = block;
    }
  }
  let best = nextNumber(values, 0, bucket.length);
  bestArea = -1;
  // The winning block, then the points that fill no block.
  for (let index = bestBlock; index < bucket.length; index = index + 1 === bestBlock + BLOCK ? tail : index + 1) {
    const area = Math.abs(run * (at(values, index) - anchorValue) - rise * (at(times, index) - anchorTime));
    if (area > bestArea) {
      bestArea = area;
      best = index;
    }
  }
  return best;
}

function areasOf(times: v128, values: v128, fromTime: v128, fromValue: v128, run: v128, rise: v128): v128 {
  return f64x2.abs(
    f64x2.sub(f64x2.mul(run, f64x2.sub(values, fromValue)), f64x2.mul(rise, f64x2.sub(times, fromTime))),
  );
}
