import fc from 'fast-check';
import { expect, test } from 'vitest';
import { timeReader } from '../../../src/sos/time.ts';

test.each([
  ['2024-03-05T10:20:30+0200', '2024-03-05T08:20:30Z'],
  ['2024-03-05T10:20:30.123456-03', '2024-03-05T13:20:30.123Z'],
  ['2024-03-05T10:20:30,5Z', '2024-03-05T10:20:30.500Z'],
  ['2024-03-05 10:20:30 UTC', '2024-03-05T10:20:30Z'],
  ['20240305T102030Z', '2024-03-05T10:20:30Z'],
  ['2024-03-05T24:00:00Z', '2024-03-06T00:00:00Z'],
  ['2024-03-05T10:20', '2024-03-05T09:20:00Z'],
  ['2024-07-05', '2024-07-04T22:00:00Z'],
  ['2024-07-05-05:00', '2024-07-05T05:00:00Z'],
  ['2024-03', '2024-02-29T23:00:00Z'],
  ['2024', '2023-12-31T23:00:00Z'],
  ['0099-01-01T00:00:00Z', '0099-01-01T00:00:00Z'],
])('%s, from a server in Berlin', (written, meant) =>
  expect(timeReader('Europe/Berlin')(written)).toBe(Date.parse(meant)),
);

test.each(['', 'now', '05.03.2024', '2023-02-29T00:00:00Z', '2024-13-01', '2024-01-01T25:00:00Z', '1709634030'])(
  '"%s" is no time',
  (written) => expect(() => timeReader('UTC')(written)).toThrow(/where a time belongs/),
);

test('any instant, with its offset or as the clock of its zone', () => {
  const zones = ['Europe/Berlin', 'America/St_Johns', 'Australia/Lord_Howe'].map((zone) => [zone, timeReader(zone)]);
  fc.assert(
    fc.property(fc.constantFrom(...zones), fc.integer({ min: 1e12, max: 2e12 }), ([zone, read], time) => {
      const local = Temporal.Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(zone);
      expect(read(local.toString({ timeZoneName: 'never' }))).toBe(time);
      expect(read(local.toPlainDateTime().toString(), time - 60_000)).toBe(time);
    }),
    { numRuns: 500 },
  );
});
