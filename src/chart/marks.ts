import { range, sum } from 'd3-array';
import type { Flag, Flagged } from '../analysis/flags.ts';
import { type Columns, ColumnsBuilder, type TimeWindow } from '../model/columns.ts';
import { clamp } from '../model/numbers.ts';
import { periodAt } from '../model/periods.ts';
import { apart, type Projection } from './lines.ts';
import type { Point, Role, Shape } from './scene.ts';

const RADIUS = 4.5;
/** More marks than this would hide their line, and are drawn smaller. */
const MANY_MARKS = 100;

/** The corners of each flag's symbol, which differ in shape so that colour is not needed to tell them apart. */
const SYMBOLS: Record<Flag, Point[]> = {
  suspect: polygon(4, 0, 1.1),
  estimate: polygon(12, 0, 0.8),
  below: polygon(3, 0.25, 1.15),
  above: polygon(3, 0.75, 1.15),
};

function polygon(corners: number, turn: number, size: number): Point[] {
  return range(corners).map((corner) => {
    const angle = 2 * Math.PI * (turn + corner / corners);
    return [RADIUS * size * Math.cos(angle), RADIUS * size * Math.sin(angle)];
  });
}

/** The marks that the window shows. One with a period, such as a bar's, stands in the middle of what is seen of it. */
export function marksWithin(marks: Flagged | undefined, { start, end }: TimeWindow): Flagged {
  const within: Flagged = new Map();
  for (const [flag, columns] of marks ?? []) {
    const builder = new ColumnsBuilder();
    columns.times.forEach((time, index) => {
      const period = periodAt(columns, index);
      const at = period ? (clamp(period.start, start, end) + clamp(period.end, start, end)) / 2 : time;
      if (at >= start && at <= end) builder.push(at, columns.values[index] as number);
    });
    if (builder.length) within.set(flag, builder.build());
  }
  return within;
}

export function drawMarks(marks: Flagged, color: string, background: string, { x, y }: Projection): Shape[] {
  const pointsOf = ({ times, values }: Columns): Point[] =>
    Array.from(times, (time, index) => [x(time), y(values[index] as number)]);
  const spaced = [...marks].map(([flag, columns]) => ({ flag, points: apart(pointsOf(columns), 2 * RADIUS) }));
  const size = sum(spaced, ({ points }) => points.length) > MANY_MARKS ? 0.6 : 1;
  return spaced.flatMap(({ flag, points }) => drawSymbols(flag, points, { role: 'flag', color, background }, size));
}

/** Hollow symbols, which hide the line behind them. */
export function drawSymbols(
  flag: Flag,
  points: Point[],
  { role, color, background }: { role: Role; color: string; background: string },
  size = 1,
): Shape[] {
  const runs = points.map(([x, y]) => SYMBOLS[flag].map(([dx, dy]): Point => [x + size * dx, y + size * dy]));
  return [
    { kind: 'areas', role, color: background, opacity: 1, runs },
    { kind: 'lines', role, color, width: 1.4 * size, runs: runs.map((run) => [...run, ...run.slice(0, 2)]) },
  ];
}
