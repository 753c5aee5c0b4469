import type { Config } from '../config/schema.ts';
import { middleOf } from './box-middle.ts';

interface ListedSeries {
  id: string;
  label: string;
  lastValue?: { timestamp: number };
}

/** Prints URLs that work. Asking for a series to show also starts the first harvest. */
export async function printThingsToTry(base: string, config: Config, isDemo: boolean): Promise<void> {
  const print = (label: string, path: string): void => console.log(`  ${label.padEnd(10)} ${base}${path}`);
  if (config.explorer.enabled) print('Explorer', '/');
  print('Health', '/health');
  for (const { id } of [...config.wps, { id: 'local' }]) print('Processes', `/ogc/${id}/processes`);
  for (const [label, path] of climateExamples(config, isDemo)) print(label, path);
  if (!config.sos.length) return;
  print('Series', '/api/v1/timeseries');

  const series = await firstSeries(base, config, isDemo);
  if (!series) return;
  const end = isDemo || !series.lastValue ? 'now' : new Date(series.lastValue.timestamp).toISOString();
  print('Values', `/api/v1/timeseries/${series.id}/getData?timespan=P1D/${end}`);
  print('Chart', `/api/v1/timeseries/${series.id}/getData.png?timespan=P30D/${end}`);
}

/** Of a configured coverage, only its `bbox` tells where it has values. */
function climateExamples({ coverages }: Config, isDemo: boolean): [label: string, path: string][] {
  const sampled = (id: string, point: readonly number[]): string =>
    `/api/v2/coverages/time-series/${id}.png?coords=POINT%28${point.join('%20')}%29`;
  if (isDemo) {
    const observed =
      'observations/urn:weir:demo:station:observatory/time-series/urn:weir:demo:phenomenon:air-temperature';
    const derived = 'smoothing=MOVING_AVERAGE_5_YEARS&include_decade_aggregation=true&include_mann_kendall_trend=true';
    return [
      ['Trend', `/api/v2/${observed}.png?${derived}`],
      ['Projection', `${sampled('tas', [7.45, 51.15])}&coverage_data_smoothing=LOESS_SMOOTHING`],
    ];
  }
  const { id = '', bbox } = coverages.find((coverage) => coverage.bbox) ?? {};
  return bbox ? [['Coverage', sampled(id, middleOf(bbox))]] : [];
}

async function firstSeries(base: string, { apiKeys }: Config, isDemo: boolean): Promise<ListedSeries | undefined> {
  const headers: Record<string, string> = apiKeys[0] ? { Authorization: `Bearer ${apiKeys[0]}` } : {};
  for (;;) {
    const url = `${base}/api/v1/timeseries?expanded=true&limit=50`;
    const response = await fetch(url, { headers }).catch(() => undefined);
    if (response?.ok) {
      const listed = (await response.json()) as ListedSeries[];
      return listed.find(({ label }) => isDemo && /level/i.test(label)) ?? listed[0];
    }
    // The gateway has logged the cause.
    if (response?.status !== 503) return undefined;
    await new Promise((resolve) => setTimeout(resolve, 1000 * Number(response.headers.get('Retry-After') ?? 5)));
  }
}
