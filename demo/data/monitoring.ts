import { DAY, type Dataset, HOUR, type Label, type Named, type Quality, type Series } from './dataset.ts';
import { chance, drift, rainfall, season } from './hydrology.ts';

const START = Date.UTC(2021, 0, 1);

const named = (kind: string, key: string, label: Label): Named => ({ id: `urn:weir:demo:${kind}:${key}`, label });
const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

const NAME = { en: 'Ellerau outlet', de: 'Auslass Ellerau' };
const SITE = {
  station: { ...named('station', 'outlet', NAME), latitude: 51.1352, longitude: 7.3841 },
  procedure: { ...named('procedure', 'outlet', NAME), offering: named('offering', 'outlet', NAME) },
};

function phenomenon(key: string, en: string, de: string, unit: string): Series['phenomenon'] {
  return { ...named('phenomenon', key, { en, de }), unit };
}

/** Each value is the total of the day that ends at its time. */
export const dailyRainfall: Series = {
  ...SITE,
  phenomenon: phenomenon('daily-rainfall', 'Daily rainfall', 'Tagesniederschlag', 'mm'),
  start: START + DAY,
  step: DAY,
  isTotal: true,
  value: (time) => rounded(rainfall(time - DAY / 2, DAY / 2, 20) + rainfall(time, DAY / 2, 20), 1),
};

/** In some quarters of a day the probe is fouled and reads too high, and in others a gap has been filled in. */
function probeQuality(time: number): Quality {
  const dice = chance(Math.floor(time / (6 * HOUR)), 600);
  return dice < 0.04 ? 'suspect' : dice < 0.08 ? 'estimate' : 'good';
}

export const waterTemperature: Series = {
  ...SITE,
  phenomenon: phenomenon('water-temperature', 'Water temperature', 'Wassertemperatur', 'Cel'),
  start: START,
  step: HOUR,
  quality: probeQuality,
  value(time) {
    const daily = 0.4 * Math.sin((2 * Math.PI * (time - 9 * HOUR)) / DAY);
    const fouling = probeQuality(time) === 'suspect' ? 1.5 : 0;
    return rounded(10 + 6 * season(time, 215) + drift(time, 4 * DAY, 601) + daily + fouling, 1);
  },
};

/** A sample a day, of which about a third are below the laboratory's limit. */
export const ammonium: Series = {
  ...SITE,
  phenomenon: phenomenon('ammonium', 'Ammonium', 'Ammonium', 'mg/L'),
  start: START + 9 * HOUR,
  step: DAY,
  detectionLimit: 0.05,
  value: (time) => rounded(0.065 * Math.exp(0.9 * drift(time, 6 * DAY, 602) + 0.3 * drift(time, DAY, 603)), 3),
};

/** One station whose synthetic values are more than a time and a number. */
export const monitoring: Dataset = {
  title: { en: 'Ellerau water quality (synthetic data)', de: 'Gewässergüte Ellerau (synthetische Daten)' },
  series: [dailyRainfall, waterTemperature, ammonium],
};
