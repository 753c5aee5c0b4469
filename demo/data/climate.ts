import { DAY, type Dataset, type Series } from './dataset.ts';
import { chance } from './hydrology.ts';

const FIRST_OBSERVED_YEAR = 1966;
const OBSERVED_YEARS = 60;
const FIRST_MODEL_YEAR = 1976;
const LAST_MODEL_YEAR = 2100;

/** Each model's name, its bias in degrees, and how strongly it warms. */
const MODELS: [name: string, bias: number, sensitivity: number][] = [
  ['a', -0.3, 0.75],
  ['b', 0.2, 0.9],
  ['c', -0.1, 1],
  ['d', 0.35, 1.1],
  ['e', -0.15, 1.3],
];

export const GRID = { west: 7, south: 50.8, east: 8, north: 51.5, cellDegrees: 0.05 };
export const MODEL_YEARS = Array.from(
  { length: LAST_MODEL_YEAR - FIRST_MODEL_YEAR + 1 },
  (_, index) => FIRST_MODEL_YEAR + index,
);

/** A year's mean air temperature in °C. */
export type Field = (year: number, longitude: number, latitude: number) => number;

/** Bell-shaped around 0, with a standard deviation of 1. */
function noise(index: number, salt: number): number {
  return 2 * (chance(index, salt) + chance(index, salt + 1) + chance(index, salt + 2) - 1.5);
}

function normalTemperature(year: number, longitude: number, latitude: number, sensitivity: number): number {
  const since = year - FIRST_OBSERVED_YEAR;
  return (
    8.2 - 0.9 * (latitude - 51.15) - 0.4 * (longitude - 7.45) + sensitivity * (0.024 * since + 0.00006 * since ** 2)
  );
}

const models = MODELS.map(([name, bias, sensitivity], index): [string, Field] => [
  `tas-model-${name}`,
  (year, longitude, latitude) =>
    normalTemperature(year, longitude, latitude, sensitivity) + bias + 0.45 * noise(year, 600 + 3 * index),
]);

/** The models' mean, moved by this many of their standard deviations. */
function ensemble(deviations: number): Field {
  return (...where) => {
    const values = models.map(([, field]) => field(...where));
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1);
    return mean + deviations * Math.sqrt(variance);
  };
}

export const MODEL_IDS = models.map(([id]) => id);

/** A synthetic projection: five models, their mean, and one standard deviation to either side. */
export const FIELDS = new Map<string, Field>([
  ['tas', ensemble(0)],
  ['tas-low', ensemble(-1)],
  ['tas-high', ensemble(1)],
  ...models,
]);

const named = (
  kind: string,
  key: string,
  en: string,
  de: string,
): { id: string; label: { en: string; de: string } } => ({
  id: `urn:weir:demo:${kind}:${key}`,
  label: { en, de },
});
const OBSERVATORY = ['observatory', 'Ellerau observatory', 'Wetterwarte Ellerau'] as const;
const PLACE = { longitude: 7.45, latitude: 51.15 };
const months = Array.from({ length: 12 * OBSERVED_YEARS }, (_, month) => Date.UTC(FIRST_OBSERVED_YEAR, month));

/** Monthly means, dated the first of the month. */
export const airTemperature: Series = {
  station: { ...named('station', ...OBSERVATORY), ...PLACE },
  phenomenon: { ...named('phenomenon', 'air-temperature', 'Air temperature', 'Lufttemperatur'), unit: 'degC' },
  procedure: { ...named('procedure', ...OBSERVATORY), offering: named('offering', ...OBSERVATORY) },
  start: months[0] as number,
  step: 30 * DAY,
  times: months,
  value(time) {
    const [year, month] = [new Date(time).getUTCFullYear(), new Date(time).getUTCMonth()];
    const season = -8.3 * Math.cos(((month - 0.2) * Math.PI) / 6);
    const weather = 0.3 * noise(year, 500) + 1.3 * noise(12 * year + month, 510);
    return Math.round(10 * (normalTemperature(year, PLACE.longitude, PLACE.latitude, 1) + season + weather)) / 10;
  },
};

/** One station with sixty years of synthetic values. */
export const observatory: Dataset = {
  title: { en: 'Ellerau observatory (synthetic data)', de: 'Wetterwarte Ellerau (synthetische Daten)' },
  series: [airTemperature],
};
