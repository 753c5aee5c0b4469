import fc from 'fast-check';
import { expect, test } from 'vitest';
import { offsetBetween, sampleOfCell } from '../../../src/coverage/cell.ts';

/** A server that answers with its nearest cell, and takes longitudes as they come. */
function serverOf({ west, south, step, columns, rows }) {
  const nearest = (first, count, wanted) =>
    first + step * Math.max(0, Math.min(count - 1, Math.round((wanted - first) / step)));
  return async ([x, y]) => ({ cell: [nearest(west, columns, x), nearest(south, rows, y)] });
}

const grids = fc.record({
  west: fc.integer({ min: -170, max: 300 }),
  south: fc.integer({ min: -60, max: 20 }),
  step: fc.constantFrom(0.1, 0.25, 1, 2.5),
  columns: fc.integer({ min: 2, max: 20 }),
  rows: fc.integer({ min: 2, max: 20 }),
});
const cells = fc.integer({ min: -300, max: 2300 }).map((hundredths) => hundredths / 100);

test('a point within a grid gets its own cell, and one outside gets none, whatever was asked before', async () => {
  await fc.assert(
    fc.asyncProperty(grids, fc.array(fc.tuple(cells, cells), { minLength: 5 }), async (grid, points) => {
      const facts = {};
      for (const [column, row] of points) {
        const x = grid.west + column * grid.step;
        const position = [x > 180 ? x - 360 : x, grid.south + row * grid.step];
        const beyond = Math.max(-column, column - (grid.columns - 1), -row, row - (grid.rows - 1));
        const sample = await sampleOfCell(position, serverOf(grid), facts);
        if (beyond <= 0.5) expect(sample).toBeDefined();
        if (beyond > 0.55) expect(sample).toBeUndefined();
        const distance = sample ? Math.max(...offsetBetween(sample.cell, position).map(Math.abs)) : 0;
        expect(distance).toBeLessThanOrEqual(0.55 * grid.step);
      }
    }),
    { seed: 16, numRuns: 500 },
  );
});

test('a server that refuses points outside its grid is believed', async () => {
  const sample = { cell: [10, 45] };
  const ask = async ([x]) => (x >= 10 ? sample : undefined);
  expect(await sampleOfCell([10.2, 45], ask, {})).toBe(sample);
});
