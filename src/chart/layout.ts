import { scaleLinear } from 'd3-scale';
import { invalidParameter } from '../model/error.ts';
import { type Canvas, proportionsOf } from './canvas.ts';
import type { Chart } from './chart.ts';
import { legendOf } from './legend.ts';
import { localeFor } from './locale.ts';
import { drawPlot } from './plot.ts';
import { type Box, lineHeight, type Scene, type Shape, type Text } from './scene.ts';
import { sparklineOf } from './sparkline.ts';
import { colorsOf, THEME_COLORS } from './theme.ts';
import { drawTimeAxis, labelCount, rowsOf, type TimeTick, timeAxisHeight, timeTicks } from './time-axis.ts';
import { type Track, trackOf } from './tracks.ts';
import type { Typeface } from './typeface.ts';
import { drawValueAxis, type ValueAxis, valueAxes, widthOn } from './value-axes.ts';

const MIN_PLOT_WIDTH = 40;
const MIN_PLOT_HEIGHT = 26;
/** On either side of a timespan that is one instant. */
const INSTANT_PADDING = 60_000;

interface Axes {
  plot: Box;
  x(time: number): number;
  values: ValueAxis[];
  times: TimeTick[];
}

/** `scale` is the number of device pixels for each CSS pixel, and says how much detail lines keep. */
export function layOut(wanted: Chart, typeface: Typeface, scale: number): Scene {
  const { start, end } = wanted.window;
  const padding = start === end ? INSTANT_PADDING : 0;
  const chart = { ...wanted, window: { start: start - padding, end: end + padding } };
  const theme = THEME_COLORS[chart.theme];
  const canvas: Canvas = {
    chart,
    theme,
    typeface,
    locale: localeFor(chart.language, typeface),
    ...proportionsOf(chart),
  };
  const { margin, styles } = canvas;

  const colors = colorsOf(chart.layers, theme);
  const tracks = chart.layers.map((layer, index) =>
    trackOf(
      chart.sparkline ? { ...layer, marks: undefined } : layer,
      colors[index] as string,
      chart.window,
      chart.width * scale,
    ),
  );
  const description = chart.title || chart.layers.flatMap((layer) => (layer.unlisted ? [] : layer.label)).join('; ');
  if (chart.sparkline) {
    const sparkline = sparklineOf(chart, tracks, scale);
    return { ...sparkline, description, shapes: sparkline.shapes.filter(isVisible) };
  }
  const title = drawTitle(canvas);
  const legend = legendOf(canvas, tracks);
  const legendTop = chart.height - margin - (legend?.height ?? 0);
  const top = Math.round((title.at(-1)?.box.bottom ?? 0) + margin + lineHeight(styles.tick) / 2);
  const bottom = legendTop - (legend ? margin / 3 : 0);

  // The height of the time labels depends on the width of the value labels, and that again on the height.
  let axes = fitAxes(canvas, tracks, top, bottom - timeAxisHeight(canvas, 1));
  if (rowsOf(axes.times) > 1) axes = fitAxes(canvas, tracks, top, bottom - timeAxisHeight(canvas, 2));
  const { plot, x, values, times } = axes;

  const positions = times.map((tick) => tick.x);
  const [behind, inFront] = drawPlot(canvas, values, { plot, x, scale }, positions);
  const shapes = [
    ...behind,
    ...values.flatMap((axis) => drawValueAxis(canvas, axis, plot)),
    ...drawTimeAxis(canvas, times, plot),
    ...inFront,
    ...title,
    ...(legend?.shapes(legendTop) ?? []),
  ].filter(isVisible);
  return { width: chart.width, height: chart.height, background: theme.background, description, plot, shapes };
}

function drawTitle({ chart, typeface, styles, theme, margin }: Canvas): Text[] {
  if (!chart.title?.trim()) return [];
  const lines = typeface.wrapped(chart.title, styles.title, chart.width - 2 * margin, chart.height < 260 ? 1 : 2);
  return lines.map((line, row) => {
    const y = margin + (row + 0.5) * lineHeight(styles.title);
    return typeface.place(line, styles.title, { role: 'title', color: theme.text, x: chart.width / 2, y, align: 0.5 });
  });
}

function fitAxes(canvas: Canvas, tracks: Track[], top: number, exactBottom: number): Axes {
  const { chart, margin } = canvas;
  const bottom = Math.floor(exactBottom);
  if (bottom - top < MIN_PLOT_HEIGHT) {
    throw invalidParameter('height', `A height of ${chart.height} leaves no room between the chart's labels.`, [
      'Ask for a greater height, or leave out the title or the legend.',
    ]);
  }
  const values = valueAxes(canvas, tracks, bottom - top);
  const left = margin + widthOn('left', values);
  const right = chart.width - margin - (widthOn('right', values) || margin);
  if (right - left < MIN_PLOT_WIDTH) {
    throw invalidParameter('width', `A width of ${chart.width} leaves no room between the chart's axes.`, [
      'Ask for a greater width, or for series in fewer units.',
    ]);
  }
  const upTo = (edge: number): Axes => {
    const x = scaleLinear([chart.window.start, chart.window.end], [left, edge]);
    return { plot: { left, top, right: edge, bottom }, x, values, times: timeTicks(canvas, chart.window, x) };
  };
  // A little of the plot is given up if the last label can then stand under its tick.
  const full = upTo(right);
  const last = full.times.at(-1) as TimeTick;
  const overhang = Math.ceil(last.x - last.middle);
  const roomy = overhang > 0 && overhang <= (right - left) / 12 ? upTo(right - overhang - 1) : full;
  return labelCount(roomy.times) >= labelCount(full.times) ? roomy : full;
}

function isVisible(shape: Shape): boolean {
  if (shape.kind === 'text') return shape.text !== '';
  return (shape.kind === 'dots' ? shape.points : shape.runs).length > 0;
}
