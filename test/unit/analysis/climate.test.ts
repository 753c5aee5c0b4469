import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { byPeriod } from '../../../src/analysis/climate-periods.ts';
import { smooth } from '../../../src/analysis/smoothing.ts';
import { mannKendall } from '../../../src/analysis/trend.ts';
import { decadeMeans, yearlyValues } from '../../../src/analysis/yearly.ts';
import { DAY } from '../../../src/model/durations.ts';

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const yearly = (years, value) =>
  years.map((year, index) => ({ year, time: Date.UTC(year, 6), value: value(year, index) }));
const columns = (pairs) => ({
  times: Float64Array.from(pairs, ([time]) => (typeof time === 'string' ? Date.parse(time) : time)),
  values: Float64Array.from(pairs, ([, value]) => value),
});
const day = (time) => new Date(time).toISOString().slice(0, 10);
const dated = ({ times, values }) => Array.from(times, (time, index) => [day(time), values[index]]);
const rows = (years) => years.map(({ time, value }) => [day(time), value]);
/** From January 2000, each with its own number as its value. */
const months = (count) => range(0, count - 1).map((month) => [Date.UTC(2000, month), month]);
const days = (count) => range(0, count - 1).map((index) => [Date.UTC(2001, 0) + index * DAY, 1]);

const EXAMPLE = yearly(range(2001, 2008), (_, index) => [10, 10.4, 10.1, 10.9, 10.4, 11.2, 11, 11.6][index]);
const someYears = (minLength) =>
  fc.uniqueArray(fc.integer({ min: 1850, max: 2100 }), { minLength, maxLength: 60 }).map((years) => years.sort());

describe('Mann-Kendall', () => {
  test('gives the check values', () => {
    expect(mannKendall(EXAMPLE)).toMatchObject({
      s: 21,
      variance: expect.closeTo(64.3333, 4),
      z: expect.closeTo(2.493515, 6),
      p: expect.closeTo(0.012649, 6),
      tau: 0.75,
      slope: expect.closeTo(0.2, 12),
      intercept: expect.closeTo(9.95, 12),
      direction: 'increasing',
    });
  });

  test('finds the slope of a line per year, whichever years are missing', () => {
    fc.assert(
      fc.property(someYears(6), (years) => {
        const points = yearly(years, (year) => 7 - 0.25 * (year - years[0]));
        expect(mannKendall(points)).toMatchObject({
          slope: -0.25,
          intercept: 7,
          tau: -1,
          direction: 'decreasing',
          line: points,
        });
      }),
    );
  });

  test('finds nothing in constant values, whose variance is 0', () => {
    const trend = mannKendall(yearly(range(1990, 2020), () => 4));
    expect(trend).toMatchObject({ s: 0, variance: 0, z: 0, p: 1, slope: 0, intercept: 4, direction: 'no trend' });
  });

  test('keeps a tiny p apart from 0', () => {
    const { p } = mannKendall(yearly(range(1961, 2020), (year) => year));
    expect(p).toBeGreaterThan(1e-30);
    expect(p).toBeLessThan(1e-28);
  });
});

describe('smoothing', () => {
  test('LOESS gives the check values', () => {
    const expected = [10.043831, 10.229932, 10.424845, 10.51328, 10.778986, 10.882889, 11.179277, 11.552139];
    expect(smooth(EXAMPLE, 'LOESS_SMOOTHING').map(({ value }) => value)).toEqual(
      expected.map((y) => expect.closeTo(y, 6)),
    );
  });

  test('LOESS leaves a parabola as it is, whichever years are missing', () => {
    fc.assert(
      fc.property(someYears(6), (years) => {
        const points = yearly(years, (year) => 280 + 0.001 * (year - 1900) ** 2);
        const same = points.map((point) => ({ ...point, value: expect.closeTo(point.value, 8) }));
        expect(smooth(points, 'LOESS_SMOOTHING')).toEqual(same);
      }),
    );
  });

  test('LOESS needs six years', () => {
    expect([5, 6].map((count) => smooth(EXAMPLE.slice(0, count), 'LOESS_SMOOTHING').length)).toEqual([0, 6]);
  });

  test('a moving average counts years, and so bridges no gap', () => {
    const points = yearly([...range(1, 6), ...range(8, 18)], (year) => year * year);
    const pairs = (name) => smooth(points, name).map(({ year, value }) => [year, value]);
    expect(pairs('MOVING_AVERAGE_5_YEARS')).toEqual([3, 4, ...range(10, 16)].map((year) => [year, year * year + 2]));
    expect(pairs('MOVING_AVERAGE_11_YEARS')).toEqual([[13, 179]]);
  });
});

test('a decade runs from the year 1 to the year 0, and needs seven years', () => {
  expect(decadeMeans(yearly(range(1974, 1996), (year) => year))).toEqual([
    { firstYear: 1971, mean: 1977 },
    { firstYear: 1981, mean: 1985.5 },
  ]);
});

describe('yearly values', () => {
  test('are means dated 1 July, of the years that lack no month', () => {
    const values = months(59).filter(([, month]) => month !== 14);
    values[30][1] = NaN;
    expect(rows(yearlyValues(columns(values)))).toEqual([
      ['2000-07-01', 5.5],
      ['2003-07-01', 41.5],
    ]);
  });

  test.each([0, 1, 2])('of seasons dated in month %i of each quarter need all four', (offset) => {
    const seasons = months(33).filter(([, month]) => month % 3 === offset);
    expect(rows(yearlyValues(columns(seasons)))).toEqual([
      ['2000-07-01', 4.5 + offset],
      ['2001-07-01', 16.5 + offset],
    ]);
  });

  test('of days leave out the unfinished year', () => {
    expect(rows(yearlyValues(columns(days(365 + 334))))).toEqual([['2001-07-01', 1]]);
  });

  test('of summers alone are none', () => {
    expect(yearlyValues(columns(months(120).filter(([, month]) => [5, 6, 7].includes(month % 12))))).toEqual([]);
  });

  test('of one month need only that month', () => {
    const values = [
      ['2000-03-01', 1],
      ['2000-03-02', 2],
      ['2001-03-01', 5],
      ['2001-03-02', NaN],
    ];
    expect(rows(yearlyValues(columns(values), true))).toEqual([
      ['2000-07-01', 1.5],
      ['2001-07-01', 5],
    ]);
  });

  test('that are yearly already keep their dates', () => {
    const values = [
      ['1976-02-15', 1],
      ['1977-02-14', NaN],
      ['1978-02-14', 3],
    ];
    expect(rows(yearlyValues(columns(values)))).toEqual([values[0], values[2]]);
  });

  test('that drift across New Year each keep a year of their own', () => {
    const values = [
      ['1976-01-01T00:00Z', 1],
      ['1976-12-31T06:00Z', 2],
      ['1977-12-31T12:00Z', 3],
    ];
    expect(yearlyValues(columns(values)).map(({ year }) => year)).toEqual([1976, 1977, 1978]);
    expect(yearlyValues(columns(values.slice(1))).map(({ year }) => year)).toEqual([1976, 1977]);
  });
});

describe('periods', () => {
  test('a winter begins in December and is dated 1 January', () => {
    expect(dated(byPeriod(columns(months(15)), 'seasonal'))).toEqual([
      ['2000-04-01', 3],
      ['2000-07-01', 6],
      ['2000-10-01', 9],
      ['2001-01-01', 12],
    ]);
    expect(dated(byPeriod(columns(months(27)), 'winter', 'sum'))).toEqual([
      ['2001-01-01', 36],
      ['2002-01-01', 72],
    ]);
  });

  test('values coarser than the period give none', () => {
    expect(dated(byPeriod(columns(months(36).filter(([, month]) => month % 12 === 0)), 'seasonal'))).toEqual([]);
  });

  test('a sum needs nine tenths of its values', () => {
    const gappy = columns(days(59).filter((_, index) => index < 40 || index > 45));
    expect(dated(byPeriod(gappy, 'monthly', 'sum'))).toEqual([['2001-01-01', 31]]);
    expect(dated(byPeriod(gappy, 'monthly'))).toEqual([
      ['2001-01-01', 1],
      ['2001-02-01', 1],
    ]);
  });
});

describe('a record that changes its step', () => {
  const HOUR = DAY / 24;
  const every = (step, from, to, value) =>
    range(0, (Date.parse(to) - Date.parse(from)) / step - 1).map((index) => [Date.parse(from) + index * step, value]);

  test('keeps the sums of its coarser years', () => {
    const rain = [...months(24).map(([time]) => [time, 30]), ...every(DAY, '2002', '2003', 1)];
    expect(dated(byPeriod(columns([...rain, ...every(HOUR, '2003', '2004', 0.5)]), 'annual', 'sum'))).toEqual([
      ['2000-01-01', 360],
      // The value of 1 December 2001 could be a month's or a day's.
      ['2002-01-01', 365],
      ['2003-01-01', 4380],
    ]);
  });

  test('has no sum for a denser year that lacks half its days', () => {
    const halves = every(DAY, '2050', '2051', 1).filter(([time]) => new Date(time).getUTCDate() <= 12);
    const sums = dated(byPeriod(columns([...months(600), ...halves]), 'annual', 'sum'));
    expect(sums.at(-1)[0]).toBe('2048-01-01');
  });

  test('weighs the months of that year alike', () => {
    const values = [...every(DAY, '2001', '2001-07', 0), ...every(HOUR, '2001-07', '2002', 10)];
    expect(rows(yearlyValues(columns(values)))).toEqual([['2001-07-01', 5]]);
  });

  test('from years to months takes no part of a year for the whole', () => {
    const values = columns([...range(1900, 1999).map((year) => [Date.UTC(year, 0), 7]), ...months(15)]);
    expect(rows(yearlyValues(values)).slice(-2)).toEqual([
      ['1999-01-01', 7],
      ['2000-07-01', 5.5],
    ]);
    expect(dated(byPeriod(values, 'annual')).at(-1)).toEqual(['2000-01-01', 5.5]);
  });
});
