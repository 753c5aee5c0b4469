import type { Columns } from '../model/columns.ts';
import { type DetailedSample, detailedSampleAt } from '../model/details.ts';

export function lastMeasurement(columns: Columns): DetailedSample | undefined {
  const index = columns.values.findLastIndex((value) => !Number.isNaN(value));
  return index < 0 ? undefined : detailedSampleAt(columns, index);
}
