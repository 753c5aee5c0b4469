import { least, pairs, range } from 'd3-array';
import type { Canvas } from './canvas.ts';
import type { Status } from './chart.ts';
import { drawLine, type Projection, runsOf } from './lines.ts';
import { type Box, corners, lineHeight, overlap, type Point, type Shape, type Text } from './scene.ts';
import type { Track } from './tracks.ts';

/** A label, and the places where it may stand, the best first. */
export type LabelChoices = Text[];

export interface Annotation {
  shapes: Shape[];
  labels: LabelChoices[];
}

const INSET = 5;
/** From one side of the plot to the other. */
const ACROSS = range(0, 1.01, 0.125);

/** The statuses that every track has. Others would be read as holding for series that they do not belong to. */
export function sharedStatuses(tracks: Track[]): Status[] {
  const [first, ...others] = tracks.map(({ layer }) => layer.statuses ?? []);
  return others.every((statuses) => JSON.stringify(statuses) === JSON.stringify(first)) ? (first ?? []) : [];
}

export function drawStatuses(canvas: Canvas, statuses: Status[], { plot, y }: Projection): Annotation {
  const { theme, styles } = canvas;
  const annotation: Annotation = { shapes: [], labels: [] };
  for (const { label, lower, upper, color } of statuses) {
    const top = Math.round(y(upper));
    const bottom = Math.round(y(lower));
    if (bottom <= top) continue;
    const runs = [corners({ ...plot, top, bottom })];
    annotation.shapes.push({ kind: 'areas', role: 'status', color, opacity: theme.statusOpacity, runs });
    const half = lineHeight(styles.note) / 2 + 2;
    if (bottom - top < 2 * half) continue;
    const levels = (): number[] => [top + half, bottom - half];
    annotation.labels.push(
      choices(canvas, { text: label, role: 'status', color: theme.quietText }, plot, ACROSS, levels),
    );
  }
  return annotation;
}

export function drawReferences(
  canvas: Canvas,
  tracks: Track[],
  color: (track: Track) => string,
  projection: Projection,
): Annotation {
  const annotation: Annotation = { shapes: [], labels: [] };
  const drawn = new Set<string>();
  const half = lineHeight(canvas.styles.note) / 2 + 2;
  for (const track of tracks) {
    for (const { label, columns } of track.references) {
      const runs = runsOf(columns, projection);
      const key = JSON.stringify([label, runs]);
      if (!runs.length || drawn.has(key)) continue;
      drawn.add(key);
      const line = drawLine(runs, { lineType: 'dashed', width: 1.25 }, color(track), projection);
      annotation.shapes.push(...line.map((shape): Shape => ({ ...shape, role: 'reference' })));
      const points = runs.flat();
      const levels = (x: number): number[] => {
        const [, level] = least(points, (point) => Math.abs(point[0] - x)) as Point;
        return [level - half, level + half];
      };
      const text = { text: label, role: 'reference', color: canvas.theme.text } as const;
      annotation.labels.push(choices(canvas, text, projection.plot, ACROSS.toReversed(), levels));
    }
  }
  return annotation;
}

function choices(
  { typeface, styles }: Canvas,
  { text, role, color }: Pick<Text, 'text' | 'role' | 'color'>,
  plot: Box,
  shares: number[],
  levelsAt: (x: number) => number[],
): LabelChoices {
  const room = plot.right - plot.left - 2 * INSET;
  const shown = typeface.shortened(text, styles.note, room * 0.6);
  return shares
    .flatMap((align) => {
      const x = plot.left + INSET + align * room;
      return levelsAt(x).map((y, rank) => ({
        rank,
        label: typeface.place(shown, styles.note, { role, color, x, y, align }),
      }));
    })
    .sort((a, b) => a.rank - b.rank)
    .map(({ label }) => label)
    .filter(({ box }) => box.top >= plot.top && box.bottom <= plot.bottom);
}

/** Puts each label where it covers no other and the least of the drawing, on a backing if it must cover some. */
export function placeLabels({ theme }: Canvas, labels: LabelChoices[], drawing: Shape[]): Shape[] {
  if (!labels.length) return [];
  const obstacles = drawing.flatMap(boundsOf);
  const placed: Box[] = [];
  return labels.flatMap((options): Shape[] => {
    const free = options
      .map((label) => ({ label, box: { ...label.box, left: label.box.left - 3, right: label.box.right + 3 } }))
      .filter(({ box }) => !placed.some((other) => overlap(box, other)))
      .map((option) => ({ ...option, covered: obstacles.filter((other) => overlap(option.box, other)).length }));
    const best = least(free, ({ covered }) => covered);
    if (!best) return [];
    const { label, box, covered } = best;
    placed.push(box);
    const backing: Shape = {
      kind: 'areas',
      role: label.role,
      color: theme.background,
      opacity: 0.8,
      runs: [corners(box)],
    };
    return covered ? [backing, label] : [label];
  });
}

function boundsOf(shape: Shape): Box[] {
  if (shape.kind === 'text') return [shape.box];
  if (shape.kind === 'dots') return shape.points.map((point) => around([point], shape.radius));
  if (shape.kind === 'lines')
    return shape.runs.flatMap((run) => pairs(run).map((ends) => around(ends, shape.width / 2)));
  // Every area runs out along one edge and back along the other.
  return shape.runs.flatMap((run) =>
    range(run.length / 2 - 1).map((i) => around([...run.slice(i, i + 2), ...run.slice(-i - 2, run.length - i)], 0)),
  );
}

function around(points: Point[], reach: number): Box {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return {
    left: Math.min(...xs) - reach,
    right: Math.max(...xs) + reach,
    top: Math.min(...ys) - reach,
    bottom: Math.max(...ys) + reach,
  };
}
