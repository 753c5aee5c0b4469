import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outline } from '../../../src/analysis/outline.ts';
import { columnsOf, pointsOf, series } from './points.ts';

test("every pixel column keeps its first, least, greatest and last value, and is open where the input's is", () => {
  fc.assert(
    fc.property(series(2000), fc.integer({ min: 1, max: 40 }), (points, pixels) => {
      fc.pre(points.length > 1);
      const window = { start: points[0][0], end: points.at(-1)[0] };
      const pixelOf = ([time]) =>
        Math.min(pixels - 1, Math.floor(((time - window.start) * pixels) / (window.end - window.start)));
      const looks = (all) =>
        [...Map.groupBy(all, pixelOf).values()].map((column) => {
          const numbers = column.map(([, value]) => value).filter((value) => value !== null);
          return [column[0], column.at(-1)[1], numbers[0], numbers.at(-1), Math.min(...numbers), Math.max(...numbers)];
        });
      const kept = pointsOf(outline(columnsOf(points), window, pixels));
      expect(looks(kept)).toEqual(looks(points));
      expect(kept.length).toBeLessThanOrEqual(16 * pixels);
      expect(kept.every(([time], index) => index === 0 || time > kept[index - 1][0])).toBe(true);
    }),
  );
});

test('a gap within one pixel column still breaks the line', () => {
  const points = [1, 1, 1, null, null, 9, 9, 9].map((value, index) => [index, value]);
  const kept = pointsOf(outline(columnsOf(points), { start: 0, end: 7 }, 1));
  expect(kept.map(([, value]) => value)).toEqual([1, 1, null, 9, 9]);
});
