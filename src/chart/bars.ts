import type { Columns } from '../model/columns.ts';
import { clamp } from '../model/numbers.ts';
import { periodAt } from '../model/periods.ts';
import type { BarLayer } from './chart.ts';
import type { Projection } from './lines.ts';
import { type Box, corners, type Shape } from './scene.ts';

/** Bars of one interval stand side by side: this one is the `index`th of `count`. */
export interface Slot {
  index: number;
  count: number;
}

interface BarStyle {
  color: string;
  opacity: number;
  slot: Slot;
}

/** Below this many device pixels, snapping to them would make equal bars look unequal. */
const MIN_SNAPPED_WIDTH = 4;

export function drawBars(columns: Columns, layer: BarLayer, style: BarStyle, projection: Projection): Shape {
  const { plot, x, y, scale } = projection;
  const { color, opacity, slot } = style;
  const pixel = 1 / scale;
  const snapped = (position: number): number => Math.round(position * scale) / scale;
  const bars: Box[] = [];
  columns.values.forEach((value, index) => {
    const period = periodAt(columns, index);
    if (!period || Number.isNaN(value) || value === 0) return;
    const start = clamp(x(period.start), plot.left, plot.right);
    const end = clamp(x(period.end), plot.left, plot.right);
    const width = ((end - start) * layer.width) / slot.count;
    const exact = (start + end) / 2 + width * (slot.index - slot.count / 2);
    const isThin = width < pixel;
    const left = isThin ? Math.min(Math.floor(exact * scale) / scale, plot.right - pixel) : exact;
    const edges =
      width * scale < MIN_SNAPPED_WIDTH
        ? [left, left + Math.max(width, pixel)]
        : [snapped(left), snapped(left + width)];
    // The least rain is still to be seen.
    const top = value > 0 ? Math.min(y(value), y(0) - pixel) : y(0);
    const bottom = value > 0 ? y(0) : Math.max(y(value), y(0) + pixel);
    const last = bars.at(-1);
    if (isThin && last?.left === left) {
      last.top = Math.min(last.top, top);
      last.bottom = Math.max(last.bottom, bottom);
    } else bars.push({ left: edges[0] as number, right: edges[1] as number, top, bottom });
  });
  return { kind: 'areas', role: 'data', color, opacity, runs: bars.map(corners) };
}
