import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aggregate, STATISTICS } from '../../../src/analysis/aggregate.ts';
import { calendar, zoned } from '../../../src/analysis/calendar.ts';
import { countedIn } from '../../../src/analysis/counted.ts';
import { columnsOf, pointsOf, seeded, series } from './points.ts';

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

const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const ZONES = [
  ...['UTC', '+10:00', '-03:30', 'Europe/Berlin', 'Asia/Kathmandu', 'Australia/Lord_Howe', 'America/Sao_Paulo'],
  ...['Pacific/Apia', 'America/Havana', 'Africa/Casablanca', 'Antarctica/Troll', 'Pacific/Chatham'],
];
const periods = (points, span) => ({ ...columnsOf(points), spans: Float64Array.from(points, () => span) });
const rows = (columns, interval, timeZone = 'UTC', more = {}) =>
  pointsOf(aggregate(columns, { statistic: 'sum', interval, timeZone, ...more }));

test('sums by hour, day, month and year agree in any zone, for instants and periods', () => {
  const scene = fc.record({
    timeZone: fc.constantFrom(...ZONES),
    start: fc.integer({ min: 2009, max: 2024 }).map((year) => Date.UTC(year, 8, 1)),
    span: fc.constantFrom(0, -HOUR, HOUR, -10 * MINUTE, -DAY, DAY),
    seed: fc.integer({ min: 1, max: 2 ** 30 }),
  });
  fc.assert(
    fc.property(scene, ({ timeZone, start, span, seed }) => {
      const random = seeded(seed);
      let [time, hundredths] = [start, 0];
      const points = Array.from({ length: 500 }, () => {
        time += (Math.abs(span) || 15 * MINUTE) * (random() < 0.9 ? 1 : Math.ceil(random() * 500));
        const value = random() < 0.1 ? null : Math.floor(random() * 2000);
        hundredths += value ?? 0;
        return [time, value && value / 100];
      });
      const columns = span ? periods(points, span) : columnsOf(points);
      const intervals = ['byHour', 'byDay', 'byMonth', 'byYear'].slice(Math.abs(span) > HOUR ? 1 : 0);
      const all = intervals.map((interval) => aggregate(columns, { statistic: 'sum', interval, timeZone }));
      all.forEach((coarse, index) => {
        for (const fine of all.slice(0, index)) {
          expect(rows(columnsOf(pointsOf(fine)), intervals[index], timeZone)).toEqual(pointsOf(coarse));
        }
        expect(coarse.values.reduce((sum, value) => sum + (Math.round(value * 100) || 0), 0)).toBe(hundredths);
      });
      // A month that is asked for alone has the sum that it has among the others.
      const months = all.at(-2);
      months.times.forEach((first, at) => {
        const alone = countedIn(columns, { start: first, end: first + months.spans[at] - 1 });
        expect(rows(alone, 'byMonth', timeZone)).toEqual([pointsOf(months)[at]]);
      });
    }),
    { seed: 15, numRuns: 40 },
  );
});

test("days, weeks, months and years are Temporal's", () => {
  const time = fc.integer({ min: -2e12, max: 2e12 });
  fc.assert(
    fc.property(time, fc.constantFrom(...ZONES), (at, zone) => {
      const date = zoned(at, zone).toPlainDate();
      const firsts = {
        byDay: [date, 'days'],
        byWeek: [date.subtract({ days: date.dayOfWeek - 1 }), 'weeks'],
        byMonth: [date.with({ day: 1 }), 'months'],
        byYear: [date.with({ month: 1, day: 1 }), 'years'],
      };
      for (const [interval, [first, unit]] of Object.entries(firsts)) {
        const [start, next] = [first, first.add({ [unit]: 1 })].map(
          (day) => day.toZonedDateTime(zone).epochMilliseconds,
        );
        expect(calendar(interval, zone)(at)).toEqual({ start, next });
      }
    }),
    { seed: 2, numRuns: 60 },
  );
});

test('a daily total counts for its day, at whichever end it is stamped', () => {
  const months = [
    [Date.UTC(2023, 0), 31],
    [Date.UTC(2023, 1), 28],
  ];
  expect(rows(periods(ones('2023-01-02T00:00Z', 59, 1440), -DAY), 'byMonth')).toEqual(months);
  expect(rows(periods(ones('2023-01-01T00:00Z', 59, 1440), DAY), 'byMonth')).toEqual(months);
  // A rain day from 09:00 to 09:00 lies mostly in the day on which it starts.
  expect(rows(periods(ones('2023-01-02T09:00Z', 59, 1440), -DAY), 'byMonth')).toEqual(months);
});

test('a period longer than the interval is refused, with the interval that fits', () => {
  const days = periods(ones('2023-01-02T00:00Z', 3, 1440), -DAY);
  expect(() => rows(days, 'byHour')).toThrow(
    expect.objectContaining({
      status: 400,
      message: expect.stringContaining('period of P1D'),
      details: { locator: 'interval', hints: [expect.stringContaining('interval=byDay')] },
    }),
  );
  expect(rows(periods([[Date.parse('2024-10-27T23:00Z'), 1]], -25 * HOUR), 'byDay', 'Europe/Berlin')).toHaveLength(1);
});

test('periods that overlap count where their middles lie', () => {
  const columns = { ...columnsOf(ones('2024-01-02T01:00Z', 2, 60)), spans: Float64Array.of(-HOUR, -DAY) };
  expect(rows(columns, 'byDay')).toEqual([
    [Date.UTC(2024, 0, 1), 1],
    [Date.UTC(2024, 0, 2), 1],
  ]);
});

test('only the mean of directions is circular', () => {
  const columns = columnsOf([
    [0, 350],
    [1, 20],
  ]);
  const of = (statistic, isDirection) => rows(columns, 'byDay', 'UTC', { statistic, isDirection })[0][1];
  expect([of('mean', true), of('max', true), of('mean', false)]).toEqual([5, 350, 185]);
});
