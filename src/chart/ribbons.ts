// Where a line swings up and down within its own thickness it paints a solid ribbon. Filling that ribbon looks the
// same as stroking every swing, and costs a fraction.

import { max, min, pairs } from 'd3-array';
import type { Point } from './scene.ts';

/** The points in one narrow upright strip. */
interface Slice {
  strip: number;
  points: Point[];
  top: number;
  bottom: number;
  swings: boolean;
}

/** Anything shorter, such as a lone spike, is better stroked. */
const MIN_SLICES = 6;

/** Splits a run into ribbons and the lines between them. */
export function withRibbons(run: Point[], width: number, scale: number): { lines: Point[][]; ribbons: Point[][] } {
  const pitch = Math.max(1 / scale, width / 2);
  const stretches: Slice[][] = [];
  let from = 0;
  for (const [strip, points] of Map.groupBy(run, ([x]) => Math.floor(x / pitch))) {
    const levels = points.map(([, y]) => y);
    const nearby = run.slice(Math.max(0, from - 2), from + points.length + 2);
    const isDense = points.length > 2 || (nearby.at(-1) as Point)[0] - (nearby[0] as Point)[0] < 2.5 * pitch;
    const swings = isDense && turns(nearby);
    const slice = { strip, points, swings, top: min(levels) as number, bottom: max(levels) as number };
    const previous = stretches.at(-1)?.at(-1);
    if (swings && previous?.swings && previous.strip === strip - 1) stretches.at(-1)?.push(slice);
    else stretches.push([slice]);
    from += points.length;
  }
  const lines: Point[][] = [[]];
  const ribbons: Point[][] = [];
  for (const slices of stretches) {
    const isRibbon = slices.length >= MIN_SLICES;
    // A ribbon's outermost slices are stroked too, which joins it to the line.
    for (const { points } of isRibbon ? slices.slice(0, 2) : slices) lines.at(-1)?.push(...points);
    if (!isRibbon) continue;
    ribbons.push(ribbonOf(slices, width / 2));
    lines.push(slices.slice(-2).flatMap(({ points }) => points));
  }
  return { lines, ribbons };
}

function turns(points: Point[]): boolean {
  const steps = pairs(points, (from, to) => to[1] - from[1]);
  return steps.some((step) => step > 0) && steps.some((step) => step < 0);
}

/** Each corner stands between two slices and takes the farther of them, which gives every peak a visible width. */
function ribbonOf(slices: Slice[], reach: number): Point[] {
  const edges = pairs(slices, (left, right) => ({
    x: (right.points[0] as Point)[0],
    top: Math.min(left.top, right.top) - reach,
    bottom: Math.max(left.bottom, right.bottom) + reach,
  }));
  return [...edges.map(({ x, top }): Point => [x, top]), ...edges.map(({ x, bottom }): Point => [x, bottom]).reverse()];
}
