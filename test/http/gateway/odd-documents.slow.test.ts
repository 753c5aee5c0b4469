import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { startGateway } from '../../support/gateway.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';
import { CHANGES, mutated } from '../../support/xml-mutations.ts';

// Each service is the demo with one kind of answer rearranged. WEIR_FUZZ_RUNS makes for a longer search.
const SERVICES = Number(process.env.WEIR_FUZZ_RUNS ?? 30);

async function start(kind, operations) {
  const faults = fc.sample(fc.tuple(fc.noBias(fc.constantFrom(...operations)), CHANGES), SERVICES);
  const demo = await startWatchedDemo({ dataset: generateDataset({ stations: 2, series: 2, values: 5 }) });
  const met = new Set();
  demo.fault = async ({ url }, answer) => {
    const query = new URL(url).searchParams;
    const [operation, changes] = faults[query.get('fault')] ?? [];
    const response = await answer();
    if (operation !== (query.get('request') ?? 'Execute') || !response.ok) return response;
    met.add(changes);
    return new Response(mutated(await response.text(), changes));
  };
  const services = faults.map((_, index) => ({ id: `s${index}`, url: `${demo.url}/${kind}?fault=${index}` }));
  const gateway = await startGateway({ [kind]: services, cache: { harvestWaitSeconds: 150 } });
  onTestFinished(() => Promise.all([gateway.stop(), demo.stop()]));
  const ask = async (path, body?) => {
    const response = await (body ? gateway.post(path, body) : gateway.request(path));
    const text = await response.text();
    expect(response.status, `${path}: ${text}`).not.toBe(500);
    return response.ok && /json/.test(response.headers.get('Content-Type')) ? JSON.parse(text) : undefined;
  };
  const finish = () => {
    expect(gateway.logs.filter((line) => line.includes('failed unexpectedly'))).toEqual([]);
    expect(met.size).toBeGreaterThan(0.8 * SERVICES);
  };
  return { ids: services.map(({ id }) => id), ask, finish };
}

test('no rearranged answer of an SOS gives a server error', async () => {
  const operations = ['GetCapabilities', 'GetDataAvailability', 'GetFeatureOfInterest', 'DescribeSensor'];
  const { ids, ask, finish } = await start('sos', [...operations, 'GetObservation', 'GetObservation']);
  for (const id of ids) {
    await ask(`/api/v1/stations?service=${id}&expanded=true`);
    const [series] = (await ask(`/api/v1/timeseries?service=${id}&expanded=true`)) ?? [];
    for (const path of series ? ['', '/getData', '/getData.csv', '/getData.svg'] : []) {
      await ask(`/api/v1/timeseries/${series.id}${path}?timespan=P1D/2020-01-02`);
    }
  }
  await ask('/health');
  finish();
});

test('no rearranged answer of a WPS gives a server error', async () => {
  const { ids, ask, finish } = await start('wps', ['GetCapabilities', 'DescribeProcess', 'DescribeProcess', 'Execute']);
  for (const id of ids) {
    const [tamis, ogc] = [`/tamis-rest/api/v1/services/${id}/processes`, `/ogc/${id}/processes`];
    for (const path of [tamis, `${tamis}/echo`, ogc, `${ogc}/echo`]) await ask(path);
    await ask(`${tamis}/echo?sync-execute=true`, { inputs: [{ id: 'text', value: 'a' }] });
    await ask(`${ogc}/echo/execution`, { inputs: { text: 'a', count: 2, flag: true, colour: 'red' } });
  }
  finish();
});
