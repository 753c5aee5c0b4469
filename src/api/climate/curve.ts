import { fitsInterval } from '../../analysis/calendar.ts';
import { type Smoothing, smooth } from '../../analysis/smoothing.ts';
import { type YearValue, yearColumns, yearlyValues } from '../../analysis/yearly.ts';
import type { Position } from '../../coverage/sample.ts';
import type { Columns } from '../../model/columns.ts';
import { DAY } from '../../model/durations.ts';
import { WeirError } from '../../model/error.ts';
import { type Dated, filterDated } from './dating.ts';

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
  /** Its values are compass directions, whose mean is circular. */
  isDirection: boolean;
  position: Position | undefined;
  /** Ascending, on the local calendar; values may be missing. */
  columns: Columns;
  /** The same values as their server stamped them. A derived curve has none. */
  stamped?: Columns | undefined;
  smoothing?: Smoothing | undefined;
  /** What tells it from other curves with the same label. Every row carries these. */
  members: { coverage?: string | undefined; station_id?: string | undefined; coords?: string | undefined };
}

/** The same curve with other values, one for a year or a decade. */
export function withYears(curve: Curve, years: readonly YearValue[]): Curve {
  return { ...curve, columns: yearColumns(years), stamped: undefined };
}

export function smoothedTwin(curve: Curve, years: readonly YearValue[], smoothing: Smoothing): Curve {
  const smoothed = smooth(years, smoothing, curve.isDirection);
  return { ...withYears(curve, smoothed), label: `${curve.label}_smoothed`, smoothing };
}

/** What a derived curve rests on. `parameter` is the one that asks for it. */
export function yearsOf(curve: Curve, parameter: string, isOneMonth = false): YearValue[] {
  const { columns } = fitting({ columns: curve.columns, stamped: curve.stamped ?? curve.columns }, 'year', parameter);
  return yearlyValues(columns, isOneMonth, curve.isDirection);
}

/** Without the values whose periods are longer than the interval. Throws 400 if all are. */
export function fitting(values: Dated, interval: 'month' | 'year', locator: string): Dated {
  const { spans } = values.columns;
  if (!spans?.length) return values;
  const kept = filterDated(values, (at) =>
    fitsInterval(spans[at] as number, interval === 'year' ? 'byYear' : 'byMonth'),
  );
  if (kept.columns.times.length) return kept;
  const days = Math.round((spans[0] as number) / DAY);
  const message = `The values stand for periods of about ${days} days, so none of them counts for one ${interval}.`;
  throw new WeirError(400, 'PeriodTooLong', message, { locator, hints: [`Leave out ${locator}.`] });
}
