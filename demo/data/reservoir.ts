import { type Dataset, type Label, MINUTE, type Phenomenon, type Procedure, type Series } from './dataset.ts';
import { chance, discharge, rainfall, reservoirLevel, riverLevel } from './hydrology.ts';

const START = Date.UTC(2021, 0, 1);
const QUARTER_HOUR = 15 * MINUTE;
const NIL_SHARE = 1 / 1500;

const urn = (kind: string, key: string): string => `urn:weir:demo:${kind}:${key}`;

function phenomenon(key: string, en: string, de: string, unit: string): Phenomenon {
  return { id: urn('phenomenon', key), label: { en, de }, unit };
}

function procedure(key: string, label: Label, parent?: Procedure): Procedure {
  return { id: urn('procedure', key), label, offering: { id: urn('offering', key), label }, parent };
}

const WATER_LEVEL = phenomenon('water-level', 'Water level', 'Wasserstand', 'cm');
const DISCHARGE = phenomenon('discharge', 'Discharge', 'Abfluss', 'm3/s');
const RAINFALL = phenomenon('rainfall', 'Rainfall', 'Niederschlagshöhe', 'mm');
const RESERVOIR_LEVEL = phenomenon('reservoir-level', 'Reservoir level', 'Stauhöhe', 'm');
const NETWORK = procedure('network', { en: 'Ellerau gauge network', de: 'Messnetz Ellerau' });

interface Measure extends Partial<Pick<Series, 'step' | 'outage'>> {
  phenomenon: Phenomenon;
  decimals: number;
  model(time: number, site: number): number;
}

/** `area` is the catchment above the gauge, in square kilometres. */
function river(area: number, outage?: Series['outage']): Measure[] {
  return [
    { phenomenon: WATER_LEVEL, decimals: 1, outage, model: (time, site) => riverLevel(time, area, site) },
    { phenomenon: DISCHARGE, decimals: 3, outage, model: (time, site) => discharge(time, area, site) },
  ];
}

const rain: Measure = { phenomenon: RAINFALL, decimals: 2, model: (time, site) => rainfall(time, QUARTER_HOUR, site) };
const lake: Measure = { phenomenon: RESERVOIR_LEVEL, decimals: 3, step: MINUTE, model: reservoirLevel };
const OUTAGE = { start: Date.UTC(2024, 1, 10), end: Date.UTC(2024, 1, 20) };

const GAUGES: [key: string, en: string, de: string, latitude: number, longitude: number, measures: Measure[]][] = [
  ['inflow', 'Ellerau inflow', 'Zulauf Ellerau', 51.1412, 7.4716, river(96)],
  ['muehlenbach', 'Mühlenbach bridge', 'Mühlenbachbrücke', 51.1569, 7.4381, river(31)],
  ['weir-and-mill', 'Weir & Mill', 'Wehr & Mühle', 51.1478, 7.5034, river(74)],
  ['roedersiefen', 'Rödersiefen ford', 'Furt Rödersiefen', 51.1203, 7.4459, river(12, OUTAGE)],
  ['weissenbach', 'Weißenbach mouth', 'Weißenbachmündung', 51.1247, 7.4172, river(22)],
  ['upper-eller', 'Upper Eller', 'Obere Eller', 51.1621, 7.5493, [...river(43), rain]],
  ['erlensteg', 'Alder footbridge', 'Erlensteg', 51.1694, 7.4127, river(8)],
  ['kraehenhoehe', 'Krähenhöhe summit', 'Krähenhöhe', 51.1836, 7.4862, [rain]],
  ['forsthaus', "Forester's lodge", 'Forsthaus', 51.1058, 7.4918, [rain]],
  ['oelberg', 'Ölberg farm', 'Hof Ölberg', 51.1115, 7.3764, [rain]],
  ['waterworks', 'Waterworks', 'Wasserwerk', 51.1527, 7.3689, [rain]],
  ['dam', 'Ellerau dam', 'Staumauer Ellerau', 51.1385, 7.3953, [rain, lake]],
];

/** Twelve gauges around a fictional reservoir. Every value is synthetic. */
export const reservoir: Dataset = {
  title: { en: 'Ellerau reservoir (synthetic data)', de: 'Ellerau-Talsperre (synthetische Daten)' },
  series: GAUGES.flatMap(([key, en, de, latitude, longitude, measures], site) => {
    const station = { id: urn('station', key), label: { en, de }, latitude, longitude };
    const sensor = procedure(key, { en: `Gauge ${en}`, de: `Messstelle ${de}` }, NETWORK);
    return measures.map(({ phenomenon, decimals, model, outage, step = QUARTER_HOUR }): Series => {
      const scale = 10 ** decimals;
      const value = (time: number): number | null =>
        chance(Math.floor(time / step), 400 + site) < NIL_SHARE ? null : Math.round(model(time, site) * scale) / scale;
      return { station, phenomenon, procedure: sensor, start: START, step, outage, value };
    });
  }),
};

/** A series by the last part of its identifiers, as in `reservoirSeries('inflow', 'discharge')`. */
export function reservoirSeries(station: string, phenomenon: string): Series {
  const found = reservoir.series.find(
    (series) => series.station.id === urn('station', station) && series.phenomenon.id === urn('phenomenon', phenomenon),
  );
  if (!found) throw new Error(`The demo has no ${phenomenon} series at ${station}.`);
  return found;
}
