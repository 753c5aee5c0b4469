import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NilValues } from '../../../src/sos/observations/nil-values.ts';

const numbers = new NilValues(['-999.0', 'GAP']);

test('any decimal is read to the last bit', () =>
  fc.assert(
    fc.property(fc.stringMatching(/^[+-]?\d{1,9}(\.\d{0,9})?(E-?\d)?$/), (text) => {
      expect(numbers.read(text)).toBe(Number(text) === -999 ? Number.NaN : Number(text));
    }),
    { numRuns: 3000 },
  ));

test('what is missing is NaN, and what is no number is neither', () => {
  for (const text of ['', '-', 'NaN', 'noData', '-999', 'GAP', '1e999']) expect(numbers.read(text)).toBeNaN();
  for (const text of ['.', '1.2.3', '1,5', '0x10', '1 2', 'gap', '--1']) expect(numbers.read(text)).toBeUndefined();
});
