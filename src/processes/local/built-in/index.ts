import type { Repository } from '../define.ts';
import { documentFormats } from '../formats/documents.ts';
import { geometryFormats } from '../formats/geometry-formats.ts';
import { timeSeriesFormats } from '../formats/time-series.ts';
import { buffer, convexHull, simplify } from './geometry.ts';
import { echo, twoStrings } from './samples.ts';
import { seriesStatistics } from './series-statistics.ts';

export const BUILT_IN: readonly Repository[] = [
  geometryFormats,
  timeSeriesFormats,
  documentFormats,
  { processes: [convexHull, buffer, simplify, echo, twoStrings, seriesStatistics] },
];
