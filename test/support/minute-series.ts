import { onTestFinished } from 'vitest';
import { valuesOf } from '../../demo/data/dataset.ts';
import { generateDataset } from '../../demo/data/generated.ts';
import { startGateway } from './gateway.ts';
import { startWatchedDemo } from './watched-demo.ts';

const hour = (count) => Date.UTC(2020, 0, 1, count);

/** A gateway before an SOS whose series have a value a minute from the start of 2020. Windows count in hours. */
export async function startMinuteSeries({ sos = () => ({}), series = 1, ...settings } = {}, options = {}) {
  const dataset = generateDataset({ stations: series, series, values: 100_000 });
  const demo = await startWatchedDemo({ dataset });
  const gateway = await startGateway(
    { sos: [{ id: 's', url: `${demo.url}/sos`, ...sos(demo) }], ...settings },
    options,
  );
  const headers = { Authorization: `Bearer ${settings.apiKeys?.[0]}` };
  const ids = (await gateway.json('/api/v1/timeseries', { headers })).map(({ id }) => id);
  const timespan = (from, to) => [from, to].map((count) => new Date(hour(count)).toISOString()).join('/');
  return {
    demo,
    gateway,
    ids,
    timespan,
    path: (from, to, suffix = '', id = ids[0]) =>
      `/api/v1/timeseries/${id}/getData${suffix}?timespan=${timespan(from, to)}`,
    truth: (from, to) =>
      valuesOf(dataset.series[0], { start: hour(from), end: hour(to) }).map(([timestamp, value]) => ({
        timestamp,
        value,
      })),
    stop: () => Promise.all([gateway.stop(), demo.stop()]),
  };
}

/** The same, for the length of one test. */
export async function withMinuteSeries(settings = {}, options = {}) {
  const scene = await startMinuteSeries(settings, options);
  onTestFinished(scene.stop);
  return scene;
}
