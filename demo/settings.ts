import type { Settings } from '../src/config/schema.ts';
import { airTemperature, MODEL_IDS } from './data/climate.ts';

type DemoSettings = Required<Pick<Settings, 'sos' | 'wps' | 'coverages'>>;

/** The gateway's configuration for a demo that runs at `url`. */
export function demoSettings(url: string): DemoSettings {
  const coverage = (id: string, name: string): DemoSettings['coverages'][number] => ({
    id,
    name,
    type: 'ncss',
    url: `${url}/ncss/grid/${id}.nc`,
    variable: 'tas',
  });
  return {
    sos: [
      { id: 'reservoir', url: `${url}/sos` },
      { id: 'observatory', url: `${url}/observatory/sos` },
      { id: 'monitoring', url: `${url}/monitoring/sos` },
    ],
    wps: [{ id: '1', url: `${url}/wps`, filterTimeSeriesRequests: true }],
    coverages: [
      {
        ...coverage('tas', 'Air temperature, synthetic ensemble mean'),
        lowerBound: 'tas-low',
        upperBound: 'tas-high',
        related: MODEL_IDS,
        observedVariable: airTemperature.phenomenon.id,
      },
      coverage('tas-low', 'Lower bound'),
      coverage('tas-high', 'Upper bound'),
      ...MODEL_IDS.map((id) => coverage(id, `Model ${id.slice(-1).toUpperCase()}`)),
    ],
  };
}

/** In centimetres, by river gauge. */
const WARNING_LEVELS: Record<string, [high: number, flood: number]> = {
  inflow: [120, 150],
  muehlenbach: [90, 110],
  'weir-and-mill': [110, 140],
  roedersiefen: [70, 85],
  weissenbach: [80, 100],
  'upper-eller': [95, 120],
  erlensteg: [65, 80],
};

/** What an operator would add to the demo's series. */
export const DEMO_SERIES_RULES: Settings['timeseries'] = [
  {
    match: { phenomenon: 'urn:weir:demo:phenomenon:rainfall' },
    renderingHints: { chartType: 'bar', properties: { interval: 'byDay', color: '#56b4e9' } },
  },
  ...Object.entries(WARNING_LEVELS).map(([station, [high, flood]]) => ({
    match: { phenomenon: 'urn:weir:demo:phenomenon:water-level', station: `urn:weir:demo:station:${station}` },
    referenceValues: [{ label: 'Alert', value: flood }],
    statusIntervals: [
      { name: 'normal', upper: high, color: '#009e73' },
      { name: 'high', lower: high, upper: flood, color: '#e69f00' },
      { name: 'flood', lower: flood, color: '#cc3300' },
    ],
  })),
];
