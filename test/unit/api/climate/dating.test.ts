import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byPeriod } from '../../../../src/analysis/climate-periods.ts';
import { dated } from '../../../../src/api/climate/dating.ts';
import { ColumnsBuilder } from '../../../../src/model/columns.ts';
import { range } from '../../../support/climate.ts';

const [MINUTE, DAY] = [60_000, 86_400_000];
const ALL = { start: -Infinity, end: Infinity };

function columnsOf(rows) {
  const builder = new ColumnsBuilder();
  for (const row of rows) builder.push(...row);
  return builder.build();
}
const period = (start, end, value = 1) => [Date.parse(end), value, Date.parse(start) - Date.parse(end)];
const datesOf = ({ times }) => Array.from(times, (time) => new Date(time).toISOString().slice(0, 10));

test('daily totals add up to their own months and year, at any offset and whichever end is stamped', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: -48, max: 56 }),
      fc.constantFrom('instant', 'start', 'end'),
      fc.array(fc.nat(999), { minLength: 366, maxLength: 366 }),
      (quarters, stamp, tenths) => {
        const note = { offsetMinutes: 15 * quarters };
        const rows = tenths.map((value, day) => {
          const start = Date.UTC(2000, 0, 1 + day) - note.offsetMinutes * MINUTE;
          return stamp === 'end'
            ? [start + DAY, value / 10, -DAY, note]
            : [start, value / 10, stamp === 'start' ? DAY : 0, note];
        });
        const { columns } = dated(columnsOf(rows), ALL);
        const sumOf = (isWithin) => tenths.reduce((sum, value, day) => sum + (isWithin(day) ? value : 0), 0) / 10;
        const monthly = range(0, 11).map((month) =>
          sumOf((day) => new Date(Date.UTC(2000, 0, 1 + day)).getUTCMonth() === month),
        );
        expect([...byPeriod(columns, 'monthly', 'sum').values]).toEqual(monthly);
        expect([...byPeriod(columns, 'annual', 'sum').values]).toEqual([sumOf(() => true)]);
      },
    ),
    { seed: 15, numRuns: 30 },
  );
});

test.each([
  ['a rain day from 09:00', '2000-01-31T09:00Z', '2000-02-01T09:00Z', '2000-01-31'],
  ['a day from 18:00', '2000-01-31T18:00Z', '2000-02-01T18:00Z', '2000-02-01'],
  ['a week', '2000-01-10', '2000-01-17', '2000-01-10'],
  ['a winter', '1999-12-01', '2000-03-01', '2000-01-01'],
  ['a water year', '1999-10-01', '2000-10-01', '2000-01-01'],
  ['a normal period', '1961-01-01', '1991-01-01', '1961-01-01'],
])('%s is dated', (_, start, end, date) => {
  expect(datesOf(dated(columnsOf([period(start, end)]), ALL).columns)).toEqual([date]);
});

test('times still ascend, in the order of their timestamps, when clocks go back', () => {
  const rows = range(0, 11).map((at) => [Date.UTC(2000, 9, 29, 0, 15 * at), at]);
  const { times, values } = dated(columnsOf(rows), ALL, 'Europe/Rome').columns;
  expect([[...times], [...values]]).toEqual([[...times.toSorted()], range(0, 11)]);
});

test.each([
  ['a year', [period('2000-01-01', '2001-01-01')], 'monthly'],
  ['a year', [period('2000-01-01', '2001-01-01')], 'summer'],
  ['one month', [period('2000-01-01', '2000-02-01')], 'annual'],
  ['running totals', range(0, 30).map((day) => [Date.UTC(2000, 0, 2 + day), 1, -3 * DAY]), 'monthly'],
])('%s makes no sum (%#)', (_, rows, interval) => {
  expect(datesOf(byPeriod(dated(columnsOf(rows), ALL).columns, interval, 'sum'))).toEqual([]);
});
