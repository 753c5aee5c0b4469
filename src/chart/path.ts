import type { Areas, Dots, Lines, Point } from './scene.ts';

/** Hundredths of a pixel are finer than any screen shows. */
export function rounded(position: number): number {
  return Math.round(position * 100) / 100;
}

/** The shape in SVG's path notation, which the PDF library reads as well. */
export function pathOf(shape: Lines | Areas | Dots): string {
  const at = ([x, y]: Point): string => `${rounded(x)} ${rounded(y)}`;
  if (shape.kind !== 'dots') {
    return shape.runs.map((run) => `M${run.map(at).join('L')}${shape.kind === 'areas' ? 'Z' : ''}`).join('');
  }
  const radius = rounded(shape.radius);
  const halfCircle = (across: number): string => `a${radius} ${radius} 0 1 0 ${across} 0`;
  const circle = `${halfCircle(2 * radius)}${halfCircle(-2 * radius)}Z`;
  return shape.points.map(([x, y]) => `M${at([x - radius, y])}${circle}`).join('');
}
