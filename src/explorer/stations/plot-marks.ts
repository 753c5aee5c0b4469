// What a chart draws beside its lines: status bands, flagged values and the labels of its time axis.

import uPlot from 'uplot';
import { DAY } from '../../model/durations.ts';
import { h } from '../dom.ts';
import { locale } from '../format.ts';
import { flagOf } from '../live/gauge.ts';
import { themeColour } from '../theme.ts';
import type { Reading, Series } from './shapes.ts';

export const FONT = '12px system-ui, sans-serif';

const SIGNS: Record<string, string> = { suspect: '◆', poor: '×', estimate: '○', unchecked: '□' };
/** Signs of one kind keep so many pixels apart. */
const SIGN_SPACING = 7;

/** From the least step between ticks on: the label, and the line that is added below it when that line changes. */
const TIME_LABELS: [step: number, main: Intl.DateTimeFormatOptions, below?: Intl.DateTimeFormatOptions][] = [
  [365 * DAY, { year: 'numeric' }],
  [28 * DAY, { month: 'short' }, { year: 'numeric' }],
  [DAY, { day: 'numeric', month: 'short' }, { year: 'numeric' }],
  [0, { timeStyle: 'short' }, { day: 'numeric', month: 'short' }],
];

/** A label that would be cut off at the edge is left out. */
export const timeLabels: uPlot.Axis.DynamicValues = (chart, ticks, _axis, _space, step) => {
  const [, main, below] = TIME_LABELS.find(([least]) => step >= least) ?? [];
  const [upper, lower] = [main, below].map((options) => options && new Intl.DateTimeFormat(locale, options));
  const ruler = Object.assign(h('canvas').getContext('2d') as CanvasRenderingContext2D, { font: FONT });
  return ticks.map((time, index) => {
    const isNew = !index || lower?.format(time) !== lower?.format(ticks[index - 1]);
    const lines = [upper?.format(time), isNew && lower?.format(time)].filter((line) => typeof line === 'string');
    const half = Math.max(...lines.map((line) => ruler.measureText(line).width)) / 2;
    return chart.valToPos(time, 'x', true) / uPlot.pxRatio + half > chart.width ? null : lines.join('\n');
  });
};

/** Runs `paint` in CSS pixels from the corner of the area inside the axes. */
function paintOn(
  { ctx, bbox }: uPlot,
  paint: (ctx: CanvasRenderingContext2D, width: number, height: number) => void,
): void {
  const { pxRatio } = uPlot;
  ctx.save();
  ctx.translate(bbox.left, bbox.top);
  ctx.scale(pxRatio, pxRatio);
  // Text gets an outline in the colour of the ground.
  const [fillStyle, strokeStyle] = [themeColour('text'), themeColour('surface')];
  Object.assign(ctx, { font: FONT, fillStyle, strokeStyle, lineWidth: 3, textAlign: 'left', textBaseline: 'middle' });
  ctx.setLineDash([]);
  paint(ctx, bbox.width / pxRatio, bbox.height / pxRatio);
  ctx.restore();
}

type Intervals = NonNullable<Series['statusIntervals']>;

function bandsOf(
  chart: uPlot,
  intervals: Intervals,
  height: number,
): { name: string; color: string; top: number; bottom: number }[] {
  if (typeof chart.scales.y?.min !== 'number') return [];
  const yOf = (bound: string): number => Math.max(0, Math.min(height, chart.valToPos(Number(bound), 'y')));
  return intervals.map(({ name, color, lower, upper }) => ({
    name,
    color,
    top: upper === undefined ? 0 : yOf(upper),
    bottom: lower === undefined ? height : yOf(lower),
  }));
}

export function drawBands(chart: uPlot, intervals: Intervals): void {
  paintOn(chart, (ctx, width, height) => {
    for (const { color, top, bottom } of bandsOf(chart, intervals, height)) {
      Object.assign(ctx, { fillStyle: color, globalAlpha: 0.11 });
      ctx.fillRect(0, top, width, bottom - top);
    }
  });
}

/** Above the line, so that a dense one does not hide them. */
export function drawBandNames(chart: uPlot, intervals: Intervals): void {
  paintOn(chart, (ctx, width, height) => {
    for (const { name, top, bottom } of bandsOf(chart, intervals, height)) {
      if (bottom - top < 15) continue;
      ctx.strokeText(name, 6, bottom - 8, width / 2);
      ctx.fillText(name, 6, bottom - 8, width / 2);
    }
  });
}

function signOf(reading: Reading): [sign: string, meaning: string] | undefined {
  const { detectionLimit: limit, value } = reading;
  if (limit) return limit.flag < 0 ? ['▽', 'below the detection limit'] : ['△', 'above the measuring range'];
  const flag = value === null ? undefined : flagOf(reading);
  return flag ? [SIGNS[flag] ?? '?', flag] : undefined;
}

/** A value beyond a detection limit is drawn at that limit. */
export function drawFlags(chart: uPlot, readings: Reading[]): void {
  paintOn(chart, (ctx, width) => {
    ctx.textAlign = 'center';
    const lastAt = new Map<string, [number, number]>();
    for (const reading of readings) {
      const [sign] = signOf(reading) ?? [];
      if (!sign) continue;
      const x = chart.valToPos(reading.timestamp, 'x');
      const y = chart.valToPos(reading.detectionLimit?.detectionLimit ?? reading.value ?? 0, 'y');
      const [lastX, lastY] = lastAt.get(sign) ?? [-Infinity, 0];
      if (x < -1 || x > width + 1 || Math.hypot(x - lastX, y - lastY) < SIGN_SPACING) continue;
      lastAt.set(sign, [x, y]);
      ctx.strokeText(sign, x, y);
      ctx.fillText(sign, x, y);
    }
  });
}

export function flagKeys(readings: Reading[]): HTMLElement[] {
  const meanings = new Map(readings.map(signOf).filter((sign) => sign !== undefined));
  return Array.from(meanings, ([sign, meaning]) => h('span', {}, h('b', {}, sign), ` ${meaning}`));
}
