import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bucketsFor, minmax } from '../../../src/analysis/minmax.ts';
import { columnsOf, pointsOf, series } from './points.ts';

test('keeps at most threshold of the points, ascending, with the extremes of every bucket', () => {
  const stretch = fc.constantFrom(1, 3600, 86_400);
  fc.assert(
    fc.property(series(300), fc.integer({ min: 2, max: 60 }), stretch, (dense, threshold, factor) => {
      const points = dense.map(([time, value]) => [(time - 1_700_000_100_000) * factor, value]);
      const kept = pointsOf(minmax(columnsOf(points), threshold));
      expect(kept.length).toBeLessThanOrEqual(threshold);
      expect(points.filter(([time]) => kept.some((point) => point[0] === time))).toEqual(kept);
      if (!points.length) return;
      const { nextAfter } = bucketsFor({ start: points[0][0], end: points.at(-1)[0] }, threshold);
      const extremes = (all) =>
        [...Map.groupBy(all, ([time]) => nextAfter(time)).values()].map((bucket) => {
          const numbers = bucket.flatMap(([, value]) => value ?? []);
          return [Math.min(...numbers), Math.max(...numbers)];
        });
      expect(extremes(kept)).toEqual(extremes(points));
      if (threshold >= 4) expect([kept[0], kept.at(-1)]).toEqual([points[0], points.at(-1)]);
    }),
    { seed: 3, numRuns: 300 },
  );
});

test('a threshold of 1 keeps the peak, and 0 keeps all', () => {
  const points = [3, 9, 1, 4].map((value, time) => [time, value]);
  expect(pointsOf(minmax(columnsOf(points), 1))).toEqual([[1, 9]]);
  expect(pointsOf(minmax(columnsOf(points), 0))).toEqual(points);
});
