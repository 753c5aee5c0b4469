import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readEdrDescription } from '../../../src/coverage/description.ts';
import { asShortFloats, shortFloat } from '../../../src/coverage/unpack.ts';
import { likelyFillers, noDataLine } from '../../../src/model/fill-values.ts';

test('a 32-bit float is written as the decimal number that was stored', () => {
  fc.assert(
    fc.property(fc.integer({ min: -999_999, max: 999_999 }), fc.integer({ min: 0, max: 12 }), (digits, places) => {
      const stored = Number(`${digits}e-${places}`);
      expect(shortFloat(Math.fround(stored))).toBe(stored);
    }),
    { seed: 32 },
  );
});

test.each([
  [
    [5.010000228881836, NaN, 2],
    [5.01, NaN, 2],
  ],
  [
    [5.010000228881836, 0.1],
    [5.010000228881836, 0.1],
  ],
  [
    [1234.5625, 123456789120],
    [1234.5625, 123456789120],
  ],
])('%j is served as %j', (sent, served) => {
  expect([...asShortFloats({ values: Float64Array.from(sent) }).values]).toEqual(served);
});

test.each([
  [
    [1, NaN, -999, Math.fround(1e20)],
    [-999, 1e20],
  ],
  [[-32767], [-32767]],
  [[9000, 9999, 12_000], []],
])('of %j, the likely fillers are %j', (values, fillers) => {
  expect(likelyFillers(Float64Array.from(values))).toEqual(fillers);
});

test('the line to add is JSON, and keeps what is configured', () => {
  expect(JSON.parse(`{${noDataLine(['n/a'], [1e20])}}`)).toEqual({ noDataValues: ['n/a', 1e20] });
});

test.each([
  [{ bbox: [[280, 40, 300, 50]] }, [-80, 40, -60, 50]],
  [{ bbox: [[170, 0, 0, 190, 10, 100]] }, [170, 0, -170, 10]],
  [{ bbox: [[100, 20, 200, 80]], crs: 'EPSG:27700' }, undefined],
  [{ bbox: 'everywhere' }, undefined],
])('the extent %j is listed as %j', (spatial, bbox) => {
  const text = JSON.stringify({ id: 'c', title: 'T', extent: { spatial, temporal: { interval: [['2001', null]] } } });
  expect(readEdrDescription(text)).toEqual({ title: 'T', bbox, start: Date.UTC(2001, 0), variables: [] });
});
