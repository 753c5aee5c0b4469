import fc from 'fast-check';
import { expect, test } from 'vitest';
import { circularMean, isDirection } from '../../../src/analysis/direction.ts';
import { summarise, withoutNoise } from '../../../src/analysis/statistics.ts';
import { displayUnit } from '../../../src/model/units.ts';

test.each([
  [[0.1, 0.2], 0.3, 0.15],
  [[0.1, 0.1, 0.1], 0.3, 0.1],
  [[0.1, 0.2, -0.3], 0, 0],
  [[1000.1, -1000, NaN], 0.1, 0.05],
  [[1.1e-30, 2.2e-30], 3.3e-30, 1.65e-30],
  [[1, 2, 2], 5, 5 / 3],
  [[2 ** 52, 1], 2 ** 52 + 1, 2 ** 51 + 0.5],
  [[Math.PI], Math.PI, Math.PI],
  [[0, 0], 0, 0],
  [[1e308, 1e308], Infinity, 1e308],
])('%j have the sum %d and the mean %d', (values, sum, mean) => {
  expect(summarise(Float64Array.from(values))).toMatchObject({ sum, mean });
});

test('sums and means of decimal numbers are those of whole-number arithmetic', () => {
  const wholes = fc.array(fc.integer({ min: -1e7, max: 1e7 }), { minLength: 20, maxLength: 20 });
  fc.assert(
    fc.property(wholes, fc.integer({ min: 0, max: 25 }), (numbers, decimals) => {
      const total = numbers.reduce((a, b) => a + b);
      const { sum, mean } = summarise(Float64Array.from(numbers, (number) => Number(`${number}e-${decimals}`)));
      expect([sum, mean]).toEqual([Number(`${total}e-${decimals}`), Number(`${total * 5}e-${decimals + 2}`)]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('withoutNoise', () => {
  expect([withoutNoise(48.519999999999996), withoutNoise(273.25 - 273.15, 273.25)]).toEqual([48.52, 0.1]);
});

test.each([
  [[350, 20], 5],
  [[350, 10, NaN], 0],
  [[340, 350], 345],
  [[123.4], 123.4],
  [[90, 270], NaN],
  [[], NaN],
])('the circular mean of %j is %d', (degrees, mean) => {
  expect(circularMean(Float64Array.from(degrees))).toBe(mean);
});

test.each([
  ['deg', 'http://mmisw.org/ont/cf/parameter/wind_from_direction', true],
  ['Altgrad', 'Windrichtung', true],
  ['degrees_true', 'WindDir', true],
  ['°', 'WD_10m', true],
  ['degree', 'Air temperature', false],
  ['degC', 'Temperature in wind direction', false],
  ['deg', 'Solar elevation', false],
  ['deg', 'Direct beam angle', false],
  ['deg', 'sea_surface_wave_directional_spread', false],
  ['deg', 'Wind direction, standard deviation', false],
  ['rad', 'Wind direction', false],
  [undefined, 'Wind direction', false],
])('%s of %s is a direction: %s', (unit, name, expected) => {
  expect(isDirection(unit, [name])).toBe(expected);
});

test.each(
  Object.entries({
    'm³/s': ['m3/s', 'm^3/s', 'm3 s-1', 'm3.s-1', 'm**3/s', 'cumec', 'm³/s'],
    '°C': ['Cel', 'degC', 'DEGREE_CELSIUS', 'degrees C', 'urn:ogc:def:uom:udunits:2:Cel', '°C'],
    '°F': ['[degF]'],
    'µg/m³': ['ug/m3', 'ug.m-3'],
    'µS/cm': ['uS/cm'],
    'kg/(m²·s)': ['kg m-2 s-1'],
    '1/s': ['s-1'],
  }),
)('%s is written for %j', (shown, codes) => {
  expect(codes.map(displayUnit)).toEqual(codes.map(() => shown));
});

test.each(['cm', 'C', 'F', 'mNN', 'ppm CO2', 'PM10', 'mg/l', 'W/m2.K', 'm a.s.l.', 'm NN', '168', undefined])(
  '%s stays as it is',
  (code) => expect(displayUnit(code)).toBe(code),
);
