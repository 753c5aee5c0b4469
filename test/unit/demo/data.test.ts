import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALL_TIME, DAY, extentOf, HOUR, MINUTE, valuesOf } from '../../../demo/data/dataset.ts';
import { generateDataset } from '../../../demo/data/generated.ts';
import { reservoir, reservoirSeries } from '../../../demo/data/reservoir.ts';

const YEAR_2023 = { start: Date.UTC(2023, 0, 1), end: Date.UTC(2024, 0, 1) };
const measured = (series, period) => valuesOf(series, period).flatMap(([, value]) => value ?? []);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;

test('a period holds exactly the steps that are not in the outage or the future', () => {
  const time = fc.integer({ min: -20, max: 120 });
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 9 }),
      time,
      time,
      time,
      fc.nat(30),
      time,
      (step, start, end, down, length, now) => {
        const series = { start: 3, step, outage: { start: down, end: down + length }, value: (t) => -t };
        const expected = Array.from({ length: 130 }, (_, index) => 3 + index * step)
          .filter((t) => t >= start && t <= end && t <= now && (t < down || t > down + length))
          .map((t) => [t, -t]);
        expect(valuesOf(series, { start, end }, now)).toEqual(expected);
      },
    ),
  );
});

test('the dam reports up to the present minute', () => {
  const now = Date.parse('2026-03-04T05:06:07Z');
  expect(extentOf(reservoirSeries('dam', 'reservoir-level'), now).end).toBe(Date.parse('2026-03-04T05:06:00Z'));
});

test('every value is in the range of its phenomenon', () => {
  const ranges = { cm: [10, 300], 'm3/s': [0.01, 60], mm: [0, 20], m: [287, 297] };
  fc.assert(
    fc.property(fc.constantFrom(...reservoir.series), fc.nat(400_000), (series, index) => {
      const value = series.value(series.start + index * 15 * MINUTE);
      fc.pre(value !== null);
      const [low, high] = ranges[series.phenomenon.unit];
      expect(value).toBeGreaterThanOrEqual(low);
      expect(value).toBeLessThanOrEqual(high);
    }),
  );
});

test('a year has upland rainfall, a wet winter and a few nil values', () => {
  const rain = sum(measured(reservoirSeries('dam', 'rainfall'), YEAR_2023));
  expect(rain).toBeGreaterThan(800);
  expect(rain).toBeLessThan(1600);
  const inflow = reservoirSeries('inflow', 'discharge');
  const month = (index) => mean(measured(inflow, { start: Date.UTC(2023, index), end: Date.UTC(2023, index + 1) }));
  expect(month(1)).toBeGreaterThan(1.5 * month(7));
  const nils = valuesOf(inflow, YEAR_2023).filter(([, value]) => value === null);
  expect(nils.length).toBeGreaterThan(5);
  expect(nils.length).toBeLessThan(60);
});

test('after heavy rain the river peaks within a day, and the reservoir later', () => {
  const downpours = valuesOf(reservoirSeries('upper-eller', 'rainfall'), YEAR_2023).filter(([, mm]) => mm > 1.5);
  const lags = Array.from({ length: 32 }, (_, index) => (index - 4) * 4 * HOUR);
  const peakLag = (series) => {
    const means = lags.map((lag) => mean(downpours.flatMap(([time]) => series.value(time + lag) ?? [])));
    return lags[means.indexOf(Math.max(...means))];
  };
  const river = peakLag(reservoirSeries('inflow', 'discharge'));
  expect(river).toBeGreaterThan(4 * HOUR);
  expect(river).toBeLessThan(DAY);
  expect(peakLag(reservoirSeries('dam', 'reservoir-level'))).toBeGreaterThan(2 * DAY);
});

test('a generated dataset has the size that was asked for', () => {
  const { series } = generateDataset({ stations: 14, series: 55, values: 7 });
  expect(new Set(series.map(({ station }) => station.id)).size).toBe(14);
  expect(new Set(series.map(({ station, phenomenon }) => station.id + phenomenon.id)).size).toBe(55);
  expect(valuesOf(series[54], ALL_TIME)).toHaveLength(7);
});
