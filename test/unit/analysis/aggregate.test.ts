import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aggregate, STATISTICS } from '../../../src/analysis/aggregate.ts';
import { columnsOf, pointsOf, series } from './points.ts';

const MINUTE = 60_000;
const ones = (from, count, minutes) =>
  Array.from({ length: count }, (_, i) => [Date.parse(from) + i * minutes * MINUTE, 1]);
const sums = (points, interval, timeZone, statistic = 'sum') =>
  pointsOf(aggregate(columnsOf(points), { statistic, interval, timeZone })).map(
    ([time, value]) => `${new Date(time).toISOString().slice(0, 16)} ${value}`,
  );

test.each([
  [
    'a day of 23 hours',
    ones('2024-03-30T23:00Z', 24, 60),
    'byDay',
    'Europe/Berlin',
    ['2024-03-30T23:00 23', '2024-03-31T22:00 1'],
  ],
  [
    'a day of 25 hours',
    ones('2024-10-26T22:00Z', 26, 60),
    'byDay',
    'Europe/Berlin',
    ['2024-10-26T22:00 25', '2024-10-27T23:00 1'],
  ],
  [
    'the repeated hour',
    ones('2024-10-27T00:00Z', 4, 30),
    'byHour',
    'Europe/Berlin',
    ['2024-10-27T00:00 2', '2024-10-27T01:00 2'],
  ],
  [
    'a half-hour offset',
    ones('2024-01-01T00:00Z', 3, 30),
    'byHour',
    'Asia/Kolkata',
    ['2023-12-31T23:30 1', '2024-01-01T00:30 2'],
  ],
  [
    'a half-hour change',
    ones('2024-04-06T14:00Z', 7, 15),
    'byHour',
    'Australia/Lord_Howe',
    ['2024-04-06T14:00 4', '2024-04-06T15:00 2', '2024-04-06T15:30 1'],
  ],
  [
    'a day without midnight',
    ones('2018-11-04T02:00Z', 3, 60),
    'byDay',
    'America/Sao_Paulo',
    ['2018-11-03T03:00 1', '2018-11-04T03:00 2'],
  ],
  [
    'clocks that go back across midnight',
    ones('2006-10-29T02:45Z', 2, 60),
    'byDay',
    'America/St_Johns',
    ['2006-10-29T02:30 2'],
  ],
  [
    'weeks from Monday',
    ones('2024-01-06T00:00Z', 3, 1440),
    'byWeek',
    'UTC',
    ['2024-01-01T00:00 2', '2024-01-08T00:00 1'],
  ],
  [
    'a leap month',
    ones('2024-01-31T23:00Z', 30, 1440),
    'byMonth',
    '+01:00',
    ['2024-01-31T23:00 29', '2024-02-29T23:00 1'],
  ],
  [
    'times before 1970',
    ones('1960-01-01T00:30Z', 2, 30),
    'byHour',
    'UTC',
    ['1960-01-01T00:00 1', '1960-01-01T01:00 1'],
  ],
])('%s', (_name, points, interval, timeZone, expected) => {
  expect(sums(points, interval, timeZone)).toEqual(expected);
});

test('ten times 0.1 are 1', () => {
  const points = ones('2024-01-01T00:00Z', 10, 1).map(([time]) => [time, 0.1]);
  expect(sums(points, 'byHour', 'UTC')).toEqual(['2024-01-01T00:00 1']);
});

test('equals grouping by hour: only nulls give null, and no observation gives nothing', () => {
  const sum = (numbers) => numbers.reduce((a, b) => a + b);
  const plain = { sum, mean: (n) => sum(n) / n.length, min: (n) => Math.min(...n), max: (n) => Math.max(...n) };
  fc.assert(
    fc.property(series(80), fc.constantFrom(...STATISTICS), (dense, statistic) => {
      const points = dense.map(([time, value]) => [(time - 1_700_000_000_000) * 100, value]);
      const expected = [...Map.groupBy(points, ([time]) => time - (time % (60 * MINUTE)))].map(([start, group]) => {
        const numbers = group.map(([, value]) => value).filter((value) => value !== null);
        return [start, numbers.length ? plain[statistic](numbers) : null];
      });
      expect(pointsOf(aggregate(columnsOf(points), { statistic, interval: 'byHour', timeZone: 'UTC' }))).toEqual(
        expected,
      );
    }),
  );
});
