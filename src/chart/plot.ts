import { INTERVALS } from '../analysis/calendar.ts';
import type { Columns } from '../model/columns.ts';
import { drawReferences, drawStatuses, placeLabels, sharedStatuses } from './annotations.ts';
import { drawBars } from './bars.ts';
import type { Canvas } from './canvas.ts';
import { drawBand, drawLine, type Projection, runsOf } from './lines.ts';
import { drawMarks } from './marks.ts';
import { type Box, corners, crisp, lineHeight, type Shape, segment } from './scene.ts';
import type { Track } from './tracks.ts';
import { scaleOf, type ValueAxis } from './value-axes.ts';

/** What all value axes share of a projection. */
type Frame = Omit<Projection, 'y'>;

/** Everything inside the axes: what lies behind them, and what in front. */
export function drawPlot(canvas: Canvas, axes: ValueAxis[], frame: Frame, tickPositions: number[]): [Shape[], Shape[]] {
  const projectionOf = (axis: ValueAxis): Projection => ({ ...frame, y: scaleOf(axis, frame.plot) });
  const filled = axes.filter((axis) => !axis.isEmpty);
  const tracks = filled
    .flatMap((axis) => axis.tracks.map((track) => ({ track, projection: projectionOf(axis) })))
    .sort((a, b) => depthOf(b.track) - depthOf(a.track));
  const all = tracks.map(({ track }) => track);
  const data = tracks.flatMap(({ track, projection }) => drawTrack(track, all, projection));
  // A bar may be pale, and its mark must stand out from it.
  const marks = tracks.flatMap(({ track: { layer, color, marks }, projection }) =>
    drawMarks(marks, layer.kind === 'bar' ? canvas.theme.text : color, canvas.theme.background, projection),
  );

  // Bands of two axes would run into each other.
  const banded = filled.find((axis) => sharedStatuses(axis.tracks).length);
  const statuses = banded && drawStatuses(canvas, sharedStatuses(banded.tracks), projectionOf(banded));
  const colorOf = (track: Track): string => (all.length > 1 ? track.color : canvas.theme.quietText);
  const references = filled.map((axis) => drawReferences(canvas, axis.tracks, colorOf, projectionOf(axis)));
  const notice = all.some((track) => track.hasData) ? [] : drawNotice(canvas, frame.plot);
  const front = [...references.flatMap(({ shapes }) => shapes), ...data, ...marks, ...notice];
  const labels = [...references.flatMap((annotation) => annotation.labels), ...(statuses?.labels ?? [])];

  const grid = canvas.chart.grid ? [drawGrid(canvas, filled[0], frame.plot, tickPositions)] : [];
  return [
    [...grid, ...(statuses?.shapes ?? [])],
    [...front, ...placeLabels(canvas, labels, front)],
  ];
}

/** Bands lie deepest, then bars from the widest to the narrowest, then lines. */
function depthOf({ layer }: Track): number {
  if (layer.kind === 'bar') return 1 + INTERVALS.indexOf(layer.interval);
  return layer.kind === 'band' ? 1 + INTERVALS.length : 0;
}

function drawTrack(track: Track, all: Track[], projection: Projection): Shape[] {
  const { layer, color, series } = track;
  const columns = series[0] as Columns;
  if (layer.kind === 'band') return drawBand(series, color, projection);
  if (layer.kind === 'line') return drawLine(runsOf(columns, projection, layer.stepped), layer, color, projection);
  const peers = all.filter((other) => depthOf(other) === depthOf(track));
  const isBehindBars = all.some((other) => other.layer.kind === 'bar' && depthOf(other) < depthOf(track));
  const slot = { index: peers.indexOf(track), count: peers.length };
  return [drawBars(columns, layer, { color, opacity: isBehindBars ? 0.5 : 1, slot }, projection)];
}

function drawGrid({ theme }: Canvas, axis: ValueAxis | undefined, plot: Box, tickPositions: number[]): Shape {
  const levels = axis ? axis.ticks.values.map(scaleOf(axis, plot)) : [plot.top];
  const runs = [
    ...levels.map(crisp).map((y) => segment(plot.left, y, plot.right, y)),
    ...tickPositions.map(crisp).map((x) => segment(x, plot.top, x, plot.bottom)),
  ];
  return { kind: 'lines', role: 'grid', color: theme.grid, width: 1, runs };
}

function drawNotice({ theme, typeface, styles, locale }: Canvas, plot: Box): Shape[] {
  const lines = typeface.wrapped(locale.words.noData, styles.label, plot.right - plot.left - 12, 2);
  return lines.flatMap((line, row): Shape[] => {
    const y = (plot.top + plot.bottom) / 2 + (row - (lines.length - 1) / 2) * lineHeight(styles.label);
    const x = (plot.left + plot.right) / 2;
    const text = typeface.place(line, styles.label, { role: 'notice', color: theme.quietText, x, y, align: 0.5 });
    return [{ kind: 'areas', role: 'notice', color: theme.background, opacity: 1, runs: [corners(text.box)] }, text];
  });
}
