import { expect, onTestFinished, test } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { startDemo } from '../../../demo/server.ts';
import { startGateway } from '../../support/gateway.ts';

test('fronts share nothing but storage, and an object that was evicted starts anew', async () => {
  const demo = await startDemo({ dataset: generateDataset({ stations: 1, series: 1, values: 100 }) });
  const settings = { sos: [{ id: 's', url: `${demo.url}/sos`, follow: 'none' }] };
  const gateway = await startGateway(settings, { fronts: 3, isMetered: true });
  onTestFinished(() => Promise.all([gateway.stop(), demo.stop()]));
  const [{ id }] = await gateway.json('/api/v1/timeseries');
  const path = `/api/v1/timeseries/${id}/getData?timespan=2020-01-01/PT1H`;
  await gateway.usage();
  const stored = await gateway.json(path);
  expect((await gateway.usage()).rowsWritten).toBeGreaterThan(0);

  expect(await gateway.trips(path)).toEqual([]);
  expect((await gateway.newFront().trips(path)).length).toBeGreaterThan(0);

  await gateway.evictObjects();
  await gateway.usage();
  expect(await gateway.newFront().json(path)).toEqual(stored);
  const { objectStarts, rowsRead } = await gateway.usage();
  expect(objectStarts).toBeGreaterThan(0);
  expect(rowsRead).toBeGreaterThan(0);
});
