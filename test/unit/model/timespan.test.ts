import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseTimeRange } from '../../../src/model/time-range.ts';
import { exceedsPeriod, parseTimespan } from '../../../src/model/timespan.ts';

const NOW = Date.parse('2024-06-15T12:00Z');
const window = (start, end) => ({ start: Date.parse(start), end: Date.parse(end) });

test.each([
  ['PT6h/2013-08-16TZ', '2013-08-15T18:00Z', '2013-08-16T00:00Z'],
  ['PT12H/2013-08-06Z', '2013-08-05T12:00Z', '2013-08-06T00:00Z'],
  ['2024-01-31/P1M', '2024-01-31T00:00Z', '2024-02-29T00:00Z'],
  ['p0y0m3d/NOW', '2024-06-12T12:00Z', '2024-06-15T12:00Z'],
  ['P1W/2024-01-08', '2024-01-01T00:00Z', '2024-01-08T00:00Z'],
  ['2024-03-01T00:00:00 01:00/P1M', '2024-02-29T23:00Z', '2024-03-31T23:00Z'],
  ['2024-01-01T10:00:00.1239-0230/2024-01-01T24:00', '2024-01-01T12:30:00.123Z', '2024-01-02T00:00Z'],
  ['2024-01/2025', '2024-01-01T00:00Z', '2025-01-01T00:00Z'],
  ['2024-01-01/2024-01-01', '2024-01-01T00:00Z', '2024-01-01T00:00Z'],
])('%s', (text, start, end) => expect(parseTimespan(text, NOW)).toEqual(window(start, end)));

test.each([
  ['2024-02-01/2024-01-01', /ends before it starts/],
  ['2024-02-30/P1D', /"2024-02-30" is neither/],
  ['2024-01-05 12:00/P1D', /is neither/],
  ['P1D/P1D', /one part must be a time/],
  ['2024-01-01', /two parts/],
  ['-P1D/now', /is neither/],
  ['P99999Y/now', /beyond the years/],
  ['P999999999Y/now', /too long/],
])('%s is refused', (text, cause) => expect(() => parseTimespan(text, NOW)).toThrow(cause));

test('any two instants come back as written, in any offset', () => {
  const time = fc.integer({ min: 0, max: 4e12 });
  fc.assert(
    fc.property(time, time, fc.constantFrom('UTC', '+02:00', '-09:30'), (a, b, zone) => {
      const [start, end] = [Math.min(a, b), Math.max(a, b)];
      const write = (at) => Temporal.Instant.fromEpochMilliseconds(at).toString({ timeZone: zone });
      expect(parseTimespan(`${write(start)}/${write(end)}`, NOW)).toEqual({ start, end });
    }),
  );
});

test('any text gives an ordered window or a 400', () => {
  const piece = fc.constantFrom(...'/ / P T Z - + : . 0 00 01 12 31 99 2024 2024-01-01 Y M D H now'.split(' '), ' ');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      let read = { start: 0, end: 0 };
      try {
        read = parseTimespan(pieces.join(''), NOW);
      } catch (error) {
        expect(error.status).toBe(400);
      }
      expect(read.start).toBeLessThanOrEqual(read.end);
    }),
    { numRuns: 3000 },
  );
});

test('a window of exactly the period is allowed', () => {
  expect(exceedsPeriod(window('2024-01-01', '2025-01-01'), 'P1Y')).toBe(false);
  expect(exceedsPeriod(window('2024-01-01', '2025-01-01T00:00:00.001Z'), 'P1Y')).toBe(true);
});

test.each([
  ['P1H/now', 'P1H lacks the T'],
  ['2024-01-01/P1D12H', 'lacks the T'],
  ['PT7D/now', 'a T too many'],
  ['7d/now', 'starts with P'],
  ['2025-02-30/P1D', '30 February 2025 does not exist'],
  ['2025-27-02/P1D', 'no month 27'],
  ['27.02.2025/P1D', 'starts with its year'],
  ['2024-01-05 12:00/P1D', 'A T goes between'],
  ['2024-01-05T25:00/P1D', '25:00 is no time of day'],
])('the hint for %s names the mistake', (text, mistake) => {
  const hints = [expect.stringContaining(mistake), expect.any(String)];
  expect(() => parseTimespan(text, NOW)).toThrow(expect.objectContaining({ details: { locator: 'timespan', hints } }));
});

test('a zone is for the times that have none, and periods follow its clocks', () => {
  const read = (text) => parseTimespan(text, NOW, 'timespan', 'Europe/Berlin');
  expect(read('2024-03-31/P1D')).toEqual(window('2024-03-30T23:00Z', '2024-03-31T22:00Z'));
  expect(read('2024-03-31Z/2024-03-31T12:00+05:00')).toEqual(window('2024-03-31T00:00Z', '2024-03-31T07:00Z'));
});

test.each([
  ['2025-02-27', '2025-02-27', 'UTC', '2025-02-27T00:00Z', '2025-02-27T23:59:59.999Z'],
  ['2024-02', '2024-02', 'UTC', '2024-02-01T00:00Z', '2024-02-29T23:59:59.999Z'],
  ['2023', '2024', 'Europe/Berlin', '2022-12-31T23:00Z', '2024-12-31T22:59:59.999Z'],
  ['2018-11-04', '2018-11-04', 'America/Sao_Paulo', '2018-11-04T03:00Z', '2018-11-05T01:59:59.999Z'],
  ['20240227', '20240227T143000Z', '+01:00', '2024-02-26T23:00Z', '2024-02-27T14:30Z'],
  ['2024-02-27 14:30', '2024-02-27 16:30:00 02:00', 'UTC', '2024-02-27T14:30Z', '2024-02-27T14:30Z'],
  ['1700000000000', undefined, 'Asia/Tokyo', '2023-11-14T22:13:20Z', '2024-06-15T12:00Z'],
  [undefined, '2024-01-07', 'UTC', '2024-01-01T00:00Z', '2024-01-07T23:59:59.999Z'],
])('from %s to %s in %s', (from, to, zone, start, end) => {
  expect(parseTimeRange({ from, to }, NOW, zone)).toEqual(window(start, end));
});

test.each([
  [{ from: '2025-02-30' }, /30 February 2025 does not exist/],
  [{ from: '1700000000' }, /looks like seconds/],
  [{ from: '2024-02', to: '2024-01' }, /later than/],
  [{ to: 'P1D' }, /Unreadable to/],
])('%j is refused', (range, cause) => expect(() => parseTimeRange(range, NOW, 'UTC')).toThrow(cause));
