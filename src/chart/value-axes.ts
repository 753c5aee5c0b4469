import { scaleLinear } from 'd3-scale';
import type { Canvas } from './canvas.ts';
import { withUnit } from './chart.ts';
import { type Box, crisp, lineHeight, type Shape, segment } from './scene.ts';
import type { Track } from './tracks.ts';
import { type ValueTicks, valueTicks } from './value-ticks.ts';

export interface ValueAxis {
  tracks: Track[];
  ticks: ValueTicks;
  isEmpty: boolean;
  title: string[];
  /** The tracks' colours, beside the title, where there is more than one axis to choose from. */
  keys: string[];
  side: 'left' | 'right';
  /** From the plot's edge to the axis, and from there to the outer edge of its title. */
  offset: number;
  width: number;
}

const TICK_LENGTH = 4;
const KEY_PITCH = 9;
const MAX_KEYS = 4;
const MIN_HEIGHT_FOR_KEYS = 100;

/** One axis for each unit, on alternate sides. */
export function valueAxes(canvas: Canvas, tracks: Track[], height: number): ValueAxis[] {
  const { typeface, styles, locale, chart, margin } = canvas;
  const groups = [
    ...Map.groupBy(tracks, ({ layer }) => (layer.unit ? withUnit('', layer.unit) : layer.quantity)).values(),
  ];
  const extents = groups.map((group) => ({
    min: Math.min(...group.map(({ extent }) => extent.min)),
    max: Math.max(...group.map(({ extent }) => extent.max)),
  }));
  const allTicks = valueTicks(extents, height, lineHeight(styles.tick), locale);
  const taken = { left: 0, right: 0 };
  return groups.map((group, index) => {
    const ticks = allTicks[index] as ValueTicks;
    const isEmpty = group.every(({ extent }) => extent.min > extent.max);
    const keys =
      groups.length > 1 && height >= MIN_HEIGHT_FOR_KEYS
        ? [...new Set(group.map(({ color }) => color))].slice(0, MAX_KEYS)
        : [];
    const name = withUnit([...new Set(group.map(({ layer }) => layer.quantity))].join(', '), group[0]?.layer.unit);
    const maxLines = chart.width / groups.length >= 180 ? 2 : 1;
    const title = typeface.wrapped(name, styles.label, height - keysLength(keys), maxLines);
    const labelWidth = isEmpty ? 0 : Math.max(...ticks.labels.map((label) => typeface.width(label, styles.tick)));
    const width = Math.ceil(TICK_LENGTH + 3 + labelWidth + margin / 2 + title.length * lineHeight(styles.label));
    const side = index % 2 ? 'right' : 'left';
    const offset = taken[side] && taken[side] + margin;
    taken[side] = offset + width;
    return { tracks: group, ticks, isEmpty, title, keys, side, offset, width };
  });
}

function keysLength(keys: string[]): number {
  return keys.length && keys.length * KEY_PITCH + 2;
}

export function widthOn(side: ValueAxis['side'], axes: ValueAxis[]): number {
  const outermost = axes.findLast((axis) => axis.side === side);
  return outermost ? outermost.offset + outermost.width : 0;
}

export function scaleOf({ ticks }: ValueAxis, plot: Box): (value: number) => number {
  return scaleLinear([ticks.values[0] as number, ticks.values.at(-1) as number], [plot.bottom, plot.top]).clamp(true);
}

export function drawValueAxis(canvas: Canvas, axis: ValueAxis, plot: Box): Shape[] {
  const { theme, typeface, styles } = canvas;
  const outward = axis.side === 'left' ? -1 : 1;
  const x = crisp(plot[axis.side] + outward * axis.offset);
  const levels = axis.isEmpty ? [] : axis.ticks.values.map(scaleOf(axis, plot)).map(crisp);
  const marks = levels.map((y) => segment(x, y, x + outward * TICK_LENGTH, y));
  const runs = [segment(x, plot.top, x, plot.bottom + 1), ...marks];
  const shapes: Shape[] = [{ kind: 'lines', role: 'axis', color: theme.axis, width: 1, runs }];

  const label = { role: 'value-tick', color: theme.quietText, x: x + outward * (TICK_LENGTH + 3) } as const;
  levels.forEach((y, index) => {
    const text = axis.ticks.labels[index] as string;
    shapes.push(typeface.place(text, styles.tick, { ...label, y, align: outward < 0 ? 1 : 0 }));
  });

  const pitch = lineHeight(styles.label);
  const titleLeft = outward < 0 ? x - axis.width : x + axis.width - axis.title.length * pitch;
  const middle = (plot.top + plot.bottom - keysLength(axis.keys)) / 2;
  const title = { role: 'axis-title', color: theme.text, y: middle, align: 0.5, upright: true } as const;
  const lines = axis.title.map((line, row) =>
    typeface.place(line, styles.label, { ...title, x: titleLeft + (row + 0.5) * pitch }),
  );
  const start = Math.max(...lines.map(({ box }) => box.bottom));
  const keys = axis.keys.map((color, index): Shape => {
    const y = start + (axis.keys.length - index) * KEY_PITCH - 1;
    return {
      kind: 'dots',
      role: 'axis-title',
      color,
      radius: 3,
      points: [[titleLeft + (lines.length * pitch) / 2, y]],
    };
  });
  return [...shapes, ...lines, ...keys];
}
