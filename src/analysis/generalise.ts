import type { Columns } from '../model/columns.ts';
import { invalidParameter } from '../model/error.ts';
import { pickColumns } from '../model/periods.ts';
import { load, workspace } from './kernel.ts';

export interface LttbOptions {
  /** The number of points to keep, a whole number; 0 keeps all. */
  threshold: number;
  /** A bucket with more missing values than this is a gap: a share of the bucket up to 1, a count above. */
  noDataGapThreshold: number;
}

/** Two batches of this many points stay in the processor's cache. */
const BATCH_POINTS = 8192;
const POINTS_PER_LEAF = 16;
/** A few seconds of work. Only long, exactly regular staircases come near it. */
const MAX_DOUGLAS_PEUCKER_STEPS = 1e9;

/** Largest-Triangle-Three-Buckets. Every point of the result is one of the input; a gap keeps its first missing value. */
export function lttb(columns: Columns, { threshold, noDataGapThreshold }: LttbOptions): Columns {
  const { times, values } = columns;
  const { length } = times;
  if (threshold === 0 || threshold >= length) return columns;
  if (threshold < 3) return pickColumns(columns, [0, length - 1]);

  const buckets = threshold - 2;
  const startOf = (bucket: number): number => Math.min(Math.floor((bucket * (length - 2)) / buckets) + 1, length);
  const bucketSize = Math.ceil((length - 2) / buckets);
  const batchBuckets = Math.max(1, Math.floor(BATCH_POINTS / bucketSize));
  const batchSize = batchBuckets * bucketSize;
  const maxMissing = noDataGapThreshold > 1 ? noDataGapThreshold : (noDataGapThreshold * (length - 2)) / buckets;

  const { kernel, floats, indices } = workspace(4 * batchSize, threshold);
  kernel.lttbBegin(length, buckets, maxMissing, times[0] as number, values[0] as number);
  let count = 1;
  // Batches alternate between two halves, as the last bucket of each waits for the first of the next.
  for (let from = 0, half = 0; from <= buckets; from += batchBuckets, half = 2 * batchSize - half) {
    const to = Math.min(from + batchBuckets, buckets + 1);
    const batchTimes = load(floats, half, times.subarray(startOf(from), startOf(to)));
    const batchValues = load(floats, half + batchSize, values.subarray(startOf(from), startOf(to)));
    count += kernel.lttbFeed(batchTimes, batchValues, from, to, indices.byteOffset + count * 4);
  }
  indices[0] = 0;
  indices[count] = length - 1;
  return pickColumns(columns, indices);
}

/** Keeps what lies `tolerance` or more, in the series' own unit, off the simplified line, and the ends of each gap. */
export function douglasPeucker(columns: Columns, tolerance: number): Columns {
  const { length } = columns.times;
  if (length < 3 || tolerance <= 0) return columns;
  const leaves = 2 ** Math.max(0, Math.ceil(Math.log2(length / POINTS_PER_LEAF)));
  const { kernel, floats, indices } = workspace(2 * length + 4 * leaves, length);
  const count = kernel.douglasPeucker(
    load(floats, 0, columns.times),
    load(floats, length, columns.values),
    length,
    tolerance,
    floats.subarray(2 * length).byteOffset,
    leaves,
    MAX_DOUGLAS_PEUCKER_STEPS,
    indices.byteOffset,
  );
  if (count < 0) {
    throw invalidParameter('tolerance_value', `Douglas-Peucker takes too long on these ${length} values.`, [
      'Use a larger tolerance_value, a shorter timespan, or generalizing_algorithm=lttb.',
    ]);
  }
  return pickColumns(columns, indices.subarray(0, count));
}
