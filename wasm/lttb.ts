// Largest-Triangle-Three-Buckets as a stream. A bucket waits until the next one has been summed, and then gives its
// point; so the host needs only two batches of buckets in memory, and copies each value once.

import { address, at, isMissing, maxOfLanes, nextMissing, nextNumber, pairAt, setListed, sumOfLanes } from './column';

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
  const times = bucket.times;
  const values = bucket.values;
  const length = bucket.length;
  let index = nextNumber(values, 0, length);
  bucket.numbers = 0;
  if (index === length) return;
  bucket.firstTime = at(times, index);
  bucket.firstValue = at(values, index);
  const firstTime = f64x2.splat(bucket.firstTime);
  const firstValue = f64x2.splat(bucket.firstValue);
  let timeSum = f64x2.splat(0);
  let valueSum = f64x2.splat(0);
  let numbers = i64x2.splat(0);
  for (; index + 4 <= length; index += 4) {
    const early = pairAt(values, index);
    const late = pairAt(values, index + 2);
    const hasEarly = f64x2.eq(early, early);
    const hasLate = f64x2.eq(late, late);
    const earlyTimes = v128.and(f64x2.sub(pairAt(times, index), firstTime), hasEarly);
    const lateTimes = v128.and(f64x2.sub(pairAt(times, index + 2), firstTime), hasLate);
    const earlyValues = v128.and(f64x2.sub(early, firstValue), hasEarly);
    const lateValues = v128.and(f64x2.sub(late, firstValue), hasLate);
    timeSum = f64x2.add(timeSum, f64x2.add(earlyTimes, lateTimes));
    valueSum = f64x2.add(valueSum, f64x2.add(earlyValues, lateValues));
    // A lane that is true holds -1.
    numbers = i64x2.sub(numbers, i64x2.add(hasEarly, hasLate));
  }
  bucket.timeSum = sumOfLanes(timeSum);
  bucket.valueSum = sumOfLanes(valueSum);
  bucket.numbers = (i64x2.extract_lane(numbers, 0) + i64x2.extract_lane(numbers, 1)) as i32;
  for (; index < length; index++) {
    if (isMissing(at(values, index))) continue;
    bucket.timeSum += at(times, index) - bucket.firstTime;
    bucket.valueSum += at(values, index) - bucket.firstValue;
    bucket.numbers++;
  }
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
  const index = largestTriangle(bucket, run, rise);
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
    for (let index = block; index < block + BLOCK; index += 2) {
      const across = f64x2.mul(runs, f64x2.sub(pairAt(values, index), anchorValues));
      const along = f64x2.mul(rises, f64x2.sub(pairAt(times, index), anchorTimes));
      areas = f64x2.pmax(areas, f64x2.abs(f64x2.sub(across, along)));
    }
    if (maxOfLanes(areas) > bestArea) {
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
