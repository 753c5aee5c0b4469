import { max, min } from 'd3-array';
import { isSubDaily, isSubMonthly, usualStep, withoutMissing } from '../../../analysis/climate-periods.ts';
import { flaggedValues } from '../../../analysis/flags.ts';
import type { Smoothing } from '../../../analysis/smoothing.ts';
import { hasYearlyStep, type YearValue } from '../../../analysis/yearly.ts';
import type { Layer, LineLayer } from '../../../chart/chart.ts';
import { withGaps } from '../../../chart/outages.ts';
import type { Theme } from '../../../chart/theme.ts';
import type { Words } from '../../../chart/words.ts';
import { type Columns, columnsOf, type TimeWindow } from '../../../model/columns.ts';
import { DAY } from '../../../model/durations.ts';
import { type Curve, withYears } from '../curve.ts';

/** What the layers of a chart depend on, besides their values. */
export interface Styling {
  theme: Theme;
  words: Words;
  language: string;
}

export interface Drawing {
  layers: Layer[];
  window: TimeWindow;
}

export const THIN = 1;
export const NORMAL = 1.5;
export const BOLD = 2.5;

const YEAR = 365 * DAY;

export function lineOf(curve: Curve, style: Pick<LineLayer, 'label' | 'color'> & Partial<LineLayer>): LineLayer {
  const { quantity, unit } = curve;
  const line = { kind: 'line', quantity, unit, lineType: 'solid', width: NORMAL, showsOutages: true } as const;
  const columns = drawn(curve);
  const marks = style.columns ? undefined : flaggedValues(columns);
  return { ...line, columns: brokenAtGaps(columns), marks, ...style };
}

/** The time axis is in UTC, so hours stand at their timestamps. Coarser values stand at their dates. */
function drawn({ columns, stamped = columns }: Curve): Columns {
  const { times, values, notes } = isSubDaily(columns) ? stamped : columns;
  return columnsOf(times, values, undefined, notes);
}

/** A line does not bridge a missing month or year. Denser values are left to the chart's own search for outages. */
export function brokenAtGaps(columns: Columns): Columns {
  const step = usualStep(columns.times);
  return isSubMonthly(step) ? columns : withGaps(columns, 1.6 * step);
}

/** Beside derived series stand the yearly means that they rest on: the seasons' swing would flatten them all. */
export function asYearlyMeans(curve: Curve, years: YearValue[], words: Words): Curve {
  if (!years.length || hasYearlyStep(curve.columns)) return curve;
  return { ...withYears(curve, years), name: `${curve.name}, ${words.yearlyMeans}` };
}

export function smoothingName(smoothing: Smoothing, words: Words): string {
  if (smoothing === 'LOESS_SMOOTHING') return 'LOESS';
  return words.movingAverage.replace('{years}', smoothing === 'MOVING_AVERAGE_5_YEARS' ? '5' : '11');
}

/** An open end of the window lies just beyond the values, which keeps their dots off the axes. */
export function closedWindow({ start, end }: TimeWindow, curves: Curve[]): TimeWindow {
  const present = curves.map((curve) => withoutMissing(drawn(curve)).times);
  const first = Number.isFinite(start) ? start : min(present, (times) => times[0]);
  const last = Number.isFinite(end) ? end : max(present, (times) => times.at(-1));
  const closedEnd = last ?? (first === undefined ? Math.floor(Date.now() / DAY) * DAY : first + YEAR);
  const closedStart = first ?? closedEnd - YEAR;
  const margin = Math.round((closedEnd - closedStart) / 100);
  return { start: Math.max(start, closedStart - margin), end: Math.min(end, closedEnd + margin) };
}
