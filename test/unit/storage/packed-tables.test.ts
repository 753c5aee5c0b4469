import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packTables, unpackTable } from '../../../src/storage/packed-tables.ts';

test('any rows come back as JSON keeps them, each in its own table', () => {
  const rows = fc.array(fc.oneof(fc.jsonValue(), fc.string({ unit: 'binary' })));
  fc.assert(
    fc.property(rows, rows, (a, ab) => {
      const packed = packTables({ a, ab });
      const read = [[...unpackTable(packed, 'a')], [...unpackTable(packed, 'ab')]];
      expect(JSON.stringify(read)).toBe(JSON.stringify([a, ab]));
    }),
  );
});

test.each([999, 1000, 1001, 2500])('%d rows keep their order', (length) => {
  const rows = Array.from({ length }, (_, index) => index);
  expect([...unpackTable(packTables({ rows }), 'rows')]).toEqual(rows);
});
