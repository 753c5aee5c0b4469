import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loneIndices, withOutages } from '../../../src/explorer/stations/lines.ts';
import {
  formatSpan,
  lengthOf,
  parseSpan,
  partsOf,
  spanAround,
  timeAt,
  wholeIntervals,
} from '../../../src/explorer/stations/span.ts';
import { DAY } from '../../../src/model/durations.ts';
import { exceedsPeriod, parseTimespan } from '../../../src/model/timespan.ts';

describe('spans', () => {
  const share = fc.double({ min: 0, max: 1, noNaN: true });

  it('are ones that the gateway takes, however far a gesture goes', () => {
    const far = fc.double({ min: -1e18, max: 1e18, noNaN: true });
    fc.assert(
      fc.property(far, share, far, (time, at, length) => {
        const span = spanAround(time, at, length, 370 * DAY);
        expect(formatSpan(parseSpan(formatSpan(span)))).toBe(formatSpan(span));
        expect(lengthOf(parseTimespan(formatSpan(span), 0))).toBe(lengthOf(span));
        expect(exceedsPeriod(span, 'P370D')).toBe(false);
      }),
    );
  });

  it('keep the held time under the finger, at the limits of zoom too', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 2e12 }), share, fc.integer({ min: 1, max: 1e11 }), (time, at, length) => {
        const span = spanAround(time, at, length, 370 * DAY);
        expect(Math.abs(timeAt(span, at) - time)).toBeLessThanOrEqual(501);
        expect(lengthOf(span)).toBeGreaterThan(0);
      }),
    );
  });

  it.each([
    ['byHour', Infinity, '2024-01-31T10:00', '2024-03-06T16:00'],
    ['byDay', Infinity, '2024-01-31T00:00', '2024-03-07T00:00'],
    ['byWeek', Infinity, '2024-01-29T00:00', '2024-03-11T00:00'],
    ['byMonth', Infinity, '2024-01-01T00:00', '2024-04-01T00:00'],
    ['byYear', Infinity, '2024-01-01T00:00', '2025-01-01T00:00'],
    ['byMonth', 40 * DAY, '2024-02-01T00:00', '2024-03-01T00:00'],
  ])('hold whole bars %s within %d ms', (interval, longest, start, next) => {
    const span = { start: Date.parse('2024-01-31T10:20'), end: Date.parse('2024-03-06T15:40') };
    expect(wholeIntervals(span, interval, longest)).toEqual({ start: Date.parse(start), end: Date.parse(next) - 1 });
  });

  it('part without a gap, an overlap or a part that is too long', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 5000 }), fc.integer({ min: 2, max: 900 }), (end, longest) => {
        const parts = partsOf({ start: 0, end }, longest);
        expect([...parts.map(({ start }) => start), end + 1]).toEqual([0, ...parts.map((part) => part.end + 1)]);
        expect(parts.filter((part) => lengthOf(part) < 0 || lengthOf(part) > longest)).toEqual([]);
      }),
    );
  });

  it.each([null, '', 'x/y', '2024-02-01/2024-01-01', '2024-01-01'])('ignore the address %j', (text) => {
    expect(parseSpan(text)).toBeUndefined();
  });
});

describe('lines', () => {
  const at = (times) => times.map((time) => [time, 1]);
  const steady = Array.from({ length: 12 }, (_, index) => index);

  it('break at an outage of a steady series', () => {
    expect(withOutages(at([...steady, 31])).slice(-3)).toEqual([
      [11, 1],
      [21, null],
      [31, 1],
    ]);
  });

  it.each([
    ['a short silence', [...steady, 21]],
    ['samples without a rhythm', [0, 1, 2, 3, 4, 5, 6, 7, 50, 90, 200, 240, 900]],
    ['too few values to tell', [0, 1, 2, 100]],
    ['nothing', []],
  ])('stay whole for %s', (_, times) => {
    expect(withOutages(at(times))).toEqual(at(times));
  });

  it('break at an outage, and only there, when they are thinned to the ends of buckets', () => {
    const ends = [...steady, 40].flatMap((bucket) => [100 * bucket, 100 * bucket + 99]).slice(1, -1);
    expect(withOutages(at([-2, -1, ...ends]), 100).filter(([, value]) => value === null)).toEqual([[2599.5, null]]);
  });

  it('get a dot where a value has no neighbour', () => {
    expect(loneIndices([1, null, 2, undefined, 3, null, undefined, 0, null])).toEqual([0, 7]);
  });
});
