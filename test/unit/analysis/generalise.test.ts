import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { douglasPeucker, lttb } from '../../../src/analysis/generalise.ts';
import { workspace } from '../../../src/analysis/kernel.ts';
import { columnsOf, pointsOf, seeded, series } from './points.ts';

const isNumber = ([, value]) => value !== null;

/** Word for word, in exact arithmetic. */
function plainLttb(points, threshold, gap) {
  const n = points.length;
  if (threshold === 0 || threshold >= n) return points;
  const startOf = (i) => Math.floor((i * (n - 2)) / (threshold - 2)) + 1;
  const bucketAt = (i) => (i === threshold - 2 ? [points[n - 1]] : points.slice(startOf(i), startOf(i + 1)));
  const kept = [points[0]];
  for (let i = 0; i < threshold - 2; i++) {
    const numbers = bucketAt(i).filter(isNumber);
    const nulls = bucketAt(i).filter((point) => !isNumber(point));
    if (!numbers.length || nulls.length > (gap <= 1 ? (gap * (n - 2)) / (threshold - 2) : gap)) {
      kept.push(nulls[0]);
      continue;
    }
    const a = kept.findLast(isNumber) ?? numbers[0];
    const next = bucketAt(i + 1).filter(isNumber);
    const towardsMean = (axis) =>
      (next.length ? next : numbers).reduce((sum, p) => sum + BigInt(p[axis] - a[axis]), 0n);
    const [run, rise] = [towardsMean(0), towardsMean(1)];
    const squaredArea = (p) => (run * BigInt(p[1] - a[1]) - rise * BigInt(p[0] - a[0])) ** 2n;
    kept.push(numbers.reduce((best, point) => (squaredArea(point) > squaredArea(best) ? point : best)));
  }
  return [...kept, points[n - 1]];
}

function plainDouglasPeucker(points, tolerance) {
  if (points.length < 3 || tolerance <= 0) return points;
  const simplified = (run) => {
    if (run.length < 3) return run;
    const [[t0, v0], [t1, v1]] = [run[0], run.at(-1)];
    const distances = run.slice(1, -1).map(([t, v]) => Math.abs(v - (v0 + ((v1 - v0) * (t - t0)) / (t1 - t0))));
    const farthest = Math.max(...distances);
    if (v0 === null || farthest < tolerance) return [run[0], run.at(-1)];
    const split = distances.indexOf(farthest) + 1;
    return [...simplified(run.slice(0, split + 1)), ...simplified(run.slice(split)).slice(1)];
  };
  const runs = [];
  points.forEach((point, index) => {
    if (index === 0 || isNumber(point) !== isNumber(points[index - 1])) runs.push([]);
    runs.at(-1).push(point);
  });
  return runs.flatMap(simplified);
}

const indexed = (values) => values.map((value, index) => [index, value]);
const viaLttb = (points, threshold, noDataGapThreshold = 0.2) =>
  pointsOf(lttb(columnsOf(points), { threshold, noDataGapThreshold }));
const viaDouglasPeucker = (points, tolerance) => pointsOf(douglasPeucker(columnsOf(points), tolerance));

describe('lttb', () => {
  test('of two numbers before a gap the earlier is kept, however their areas round', () => {
    const value = fc.integer({ min: -9999, max: 9999 }).map((hundredths) => hundredths / 100);
    fc.assert(
      fc.property(value, value, value, (anchor, first, second) => {
        expect(viaLttb(indexed([anchor, first, second, null, null, 0]), 4)[1]).toEqual([1, first]);
      }),
      { seed: 1 },
    );
  });

  test.each([
    [40, 45, 500],
    [600, 60, 200],
    [12_000, 12, 15],
    [9000, 5000, 10],
  ])('equals the plain algorithm for up to %i points and a threshold up to %i', (length, max, numRuns) => {
    const gaps = fc.constantFrom(0, 0.2, 0.5, 1, 2, 5);
    fc.assert(
      fc.property(series(length), fc.integer({ min: 0, max }), gaps, (points, threshold, gap) => {
        expect(viaLttb(points, threshold, gap)).toEqual(plainLttb(points, threshold, gap));
      }),
      { numRuns },
    );
  });

  test('a gap keeps its first null, and fewer nulls are passed over', () => {
    const points = indexed([0, 1, null, null, 1, 1, 9, null, 1, 0]);
    expect(viaLttb(points, 4, 0.25)).toEqual([points[0], points[2], points[6], points[9]]);
  });

  test('a constant series of fractions keeps the earliest point of each bucket', () => {
    expect(viaLttb(indexed(Array(302).fill(0.1)), 5).map(([time]) => time)).toEqual([0, 1, 101, 201, 301]);
  });

  test('buckets beyond the resident memory leave it as it was', () => {
    const before = workspace(0, 0).kernel.memory.buffer.byteLength;
    const points = indexed(Array.from({ length: 200_000 }, (_, index) => (index === 123_456 ? 7 : 0)));
    expect(viaLttb(points, 3)).toEqual([points[0], [123_456, 7], points.at(-1)]);
    expect(workspace(0, 0).kernel.memory.buffer.byteLength).toBe(before);
  });
});

describe('douglasPeucker', () => {
  test.each([
    [30, 500],
    [900, 100],
  ])('equals the plain algorithm for up to %i points', (length, numRuns) => {
    fc.assert(
      fc.property(series(length), fc.constantFrom(-1, 0, 0.1, 1, 2, 600), (points, tolerance) => {
        expect(viaDouglasPeucker(points, tolerance)).toEqual(plainDouglasPeucker(points, tolerance));
      }),
      { numRuns },
    );
  });

  test('equals the plain algorithm on a random walk of fractions', () => {
    const random = seeded(5);
    let level = 0;
    const points = indexed(Array.from({ length: 20_000 }, () => (level += random() - 0.5)));
    expect(viaDouglasPeucker(points, 1.5)).toEqual(plainDouglasPeucker(points, 1.5));
  });

  test('keeps a peak at exactly the tolerance and the ends of a gap, and drops what is flat', () => {
    const points = indexed([0, 0, 1, 0, 0, null, null, null, 5, 5, 5]);
    expect(viaDouglasPeucker(points, 1).map(([time]) => time)).toEqual([0, 2, 4, 5, 7, 8, 10]);
  });

  test('measures from the first value where a chord has no duration', () => {
    const points = [0, 3, 9].map((value) => [5, value]);
    expect(viaDouglasPeucker(points, 3)).toEqual(points);
    expect(viaDouglasPeucker(points, 4)).toEqual([points[0], points[2]]);
  });

  test('copes with a long zigzag, on which the plain search is quadratic', () => {
    const columns = columnsOf(indexed(Array.from({ length: 300_000 }, (_, index) => index % 2)));
    expect(douglasPeucker(columns, 0.1).times.length).toBe(300_000);
  });
});
