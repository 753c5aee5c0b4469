import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ColumnsBuilder, clipColumns, sortColumns } from '../../../src/model/columns.ts';

test('sorting keeps the last value of each time, and clipping keeps both ends', () => {
  const time = fc.integer({ min: -20, max: 20 });
  fc.assert(
    fc.property(fc.array(fc.tuple(time, fc.double()), { maxLength: 80 }), time, time, (sent, start, end) => {
      const builder = new ColumnsBuilder();
      for (const [at, value] of sent) builder.push(at, value);
      const { times, values } = clipColumns(sortColumns(builder.build()), { start, end });
      const wanted = [...new Map(sent)].filter(([at]) => at >= start && at <= end).sort((a, b) => a[0] - b[0]);
      expect(Array.from(times, (at, i) => [at, values[i]])).toEqual(wanted);
    }),
  );
});
