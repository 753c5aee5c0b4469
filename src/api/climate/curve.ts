import { type Smoothing, smooth } from '../../analysis/smoothing.ts';
import { type YearValue, yearColumns } from '../../analysis/yearly.ts';
import type { Position } from '../../coverage/sample.ts';
import type { Columns } from '../../model/columns.ts';

/** One series of an answer, before it becomes rows, CoverageJSON or a chart. */
export interface Curve {
  /** The `series` of its rows. */
  label: string;
  role: 'coverage' | 'lower' | 'upper' | 'related' | 'station' | 'trend' | 'decade';
  /** For people: the name of its coverage or station. */
  name: string;
  /** For people: what is measured. */
  quantity: string;
  unit: string | undefined;
  position: Position | undefined;
  /** Ascending; values may be missing. */
  columns: Columns;
  smoothing?: Smoothing | undefined;
  /** What tells it from other curves with the same label. Every row carries these. */
  members: { coverage?: string | undefined; station_id?: string | undefined; coords?: string | undefined };
}

export function smoothedTwin(curve: Curve, years: readonly YearValue[], smoothing: Smoothing): Curve {
  return { ...curve, label: `${curve.label}_smoothed`, columns: yearColumns(smooth(years, smoothing)), smoothing };
}
