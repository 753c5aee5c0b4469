import type { Columns } from '../model/columns.ts';
import type { LineLayer } from './chart.ts';
import { withRibbons } from './ribbons.ts';
import type { Box, Point, Shape } from './scene.ts';

/** How times and values become positions. */
export interface Projection {
  plot: Box;
  x(time: number): number;
  y(value: number): number;
  /** Device pixels for each CSS pixel. */
  scale: number;
}

export const BAND_OPACITY = 0.22;

/** The stretches between gaps. */
export function runsOf({ times, values }: Columns, { x, y }: Projection, stepped = false): Point[][] {
  const runs: Point[][] = [];
  let run: Point[] | undefined;
  values.forEach((value, index) => {
    const position = x(times[index] as number);
    if (stepped && run) run.push([position, (run.at(-1) as Point)[1]]);
    if (Number.isNaN(value)) run = undefined;
    else if (run) run.push([position, y(value)]);
    else {
      run = [[position, y(value)]];
      runs.push(run);
    }
  });
  return runs;
}

export function drawLine(
  runs: Point[][],
  { lineType, width }: Pick<LineLayer, 'lineType' | 'width'>,
  color: string,
  projection: Projection,
): Shape[] {
  const paint = { role: 'data', color } as const;
  if (lineType === 'dotted') return [{ kind: 'dots', ...paint, radius: width, points: apart(runs.flat(), width / 2) }];
  const thinned = runs.filter((run) => !isSpeck(run, width)).map((run) => withRibbons(run, width, projection.scale));
  const lines = thinned.flatMap((part) => part.lines);
  const dash: [number, number] | undefined = lineType === 'dashed' ? [3 * width + 1, 2 * width + 1] : undefined;
  const specks = runs.filter((run) => isSpeck(run, width)).map(([point]) => point as Point);
  const dots = lineType === 'solidWithDots' ? [...specks, ...lines.flat()] : specks;
  const radius = Math.max(2, width * 0.75 + 1);
  return [
    { kind: 'areas', ...paint, opacity: 1, runs: thinned.flatMap(({ ribbons }) => ribbons) },
    { kind: 'lines', ...paint, width, dash, runs: lines },
    { kind: 'dots', ...paint, radius, points: apart(dots, radius / 2) },
  ];
}

/** A stretch too short to be seen as a line, such as a lone value between gaps. */
function isSpeck(run: Point[], width: number): boolean {
  const [x, y] = run[0] as Point;
  return run.every((point) => Math.hypot(point[0] - x, point[1] - y) < Math.max(1, width));
}

/** One point from each square of the given size: the others would hide beneath its dot. */
export function apart(points: Point[], size: number): Point[] {
  const squareOf = ([x, y]: Point): number => Math.round(x / size) * 1e6 + Math.round(y / size);
  return [...new Map(points.map((point) => [squareOf(point), point])).values()];
}

export function drawBand([lower, upper]: Columns[], color: string, projection: Projection): Shape[] {
  const uppers = runsOf(upper as Columns, projection);
  const runs = runsOf(lower as Columns, projection).map((run, index) => [...run, ...(uppers[index] ?? []).reverse()]);
  // A band at a single time has no area.
  const slivers = runs.filter((run) => run.length === 2);
  return [
    { kind: 'areas', role: 'data', color, opacity: BAND_OPACITY, runs: runs.filter((run) => run.length > 2) },
    { kind: 'lines', role: 'data', color, width: 1, runs: slivers },
  ];
}
