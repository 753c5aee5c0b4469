import { type Columns, type Sample, sampleAt } from './columns.ts';
import { type DetectionLimit, noteAt, type Quality } from './notes.ts';
import { periodAt } from './periods.ts';

/** What is known of a value beside its time and number, under the names that clients see. */
export interface Details {
  timestart?: number;
  timeend?: number;
  quality?: Quality;
  qualityCode?: string;
  detectionLimit?: DetectionLimit;
}

export type DetailedSample = Sample & Details;

/** Has only the members that are known. */
export function detailsAt(columns: Columns, index: number): Details {
  const period = periodAt(columns, index);
  const { quality, qualityCode, detectionLimit } = noteAt(columns, index);
  return {
    ...(period && { timestart: period.start, timeend: period.end }),
    ...(quality && { quality }),
    ...(qualityCode !== undefined && { qualityCode }),
    ...(detectionLimit && { detectionLimit }),
  };
}

/** A negative index counts from the end. */
export function detailedSampleAt(columns: Columns, index: number): DetailedSample | undefined {
  const sample = sampleAt(columns, index);
  return sample && { ...sample, ...detailsAt(columns, index < 0 ? columns.times.length + index : index) };
}

/** The first or last value that is not missing. One beyond a detection limit is a measurement too. */
export function outermostSample(columns: Columns, end: 'first' | 'last'): DetailedSample | undefined {
  const isMeasured = (value: number, at: number): boolean =>
    !Number.isNaN(value) || !!noteAt(columns, at).detectionLimit;
  const index = end === 'first' ? columns.values.findIndex(isMeasured) : columns.values.findLastIndex(isMeasured);
  return index < 0 ? undefined : detailedSampleAt(columns, index);
}

/** As a client sees it that has not asked for details. A detection limit stays, since it explains the `null`. */
export function withoutDetails({ timestamp, value, detectionLimit }: DetailedSample): DetailedSample {
  return { timestamp, value, ...(detectionLimit && { detectionLimit }) };
}
