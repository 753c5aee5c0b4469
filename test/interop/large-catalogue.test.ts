import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { generateDataset } from '../../demo/data/generated.ts';
import { startDemo } from '../../demo/server.ts';
import { bundleWorker } from '../../scripts/bundle.ts';
import { startGateway } from '../support/gateway.ts';

const SIZE = { stations: 14_000, series: 55_000, values: 10 };
const MEGABYTE = 1024 * 1024;
/** Of an isolate's 128 MB, the rest is for buffers and WASM. Beyond this, V8 ends workerd, and every test fails. */
const HEAP_MEGABYTES = 100;
const PATIENTLY = { timeout: 500_000, interval: 1000 };
vi.setConfig({ testTimeout: 600_000 });

/** Real identifiers are long URLs, and one label beyond Latin-1 doubles the size of any text that holds it. */
function realistic({ title, series }) {
  const copies = new Map();
  const long = (named) => {
    const id = `https://sensors.environment-agency.example/resources/2020/${named.id}`;
    const copy = { ...named, id, label: `Łódź–Süd ${named.label}`, offering: named.offering && long(named.offering) };
    return copies.get(id) ?? copies.set(id, copy).get(id);
  };
  const lengthened = ({ station, procedure, phenomenon, ...rest }) => ({
    ...rest,
    station: long(station),
    procedure: long(procedure),
    phenomenon: long(phenomenon),
  });
  return { title, series: series.map(lengthened) };
}

const stateFolder = mkdtempSync(join(tmpdir(), 'weir-large-'));
let dataset;
let demo;
let gateway;
let bundleFolder: string;

async function start(cache, more = {}) {
  await gateway?.stop();
  const settings = { sos: [{ id: 'large', url: `${demo.url}/sos`, ...more }], cache };
  gateway = await startGateway({}, { bundleFolder, stateFolder, variables: { WEIR_CONFIG: JSON.stringify(settings) } });
}
const get = (path) => gateway.json(`/api/v1/${path}`);
const logged = (event) =>
  gateway.logs.filter((line) => line.startsWith(`{"event":"${event}"`)).map((line) => JSON.parse(line));
const health = async () => (await gateway.json('/health')).upstreams[0];

beforeAll(async () => {
  vi.stubEnv('MINIFLARE_WORKERD_V8_FLAGS', `--max-old-space-size=${HEAP_MEGABYTES}`);
  bundleFolder = bundleWorker('test/support/metered-worker.ts', 'build/metered-worker');
  dataset = realistic(generateDataset(SIZE));
  demo = await startDemo({ dataset });
});
afterAll(async () => {
  await Promise.all([gateway?.stop(), demo.stop()]);
  rmSync(stateFolder, { recursive: true });
});

test('55,000 series are harvested within the limits on subrequests and KV values', async () => {
  await start({ harvestWaitSeconds: 0 });
  expect((await gateway.request('/api/v1/services')).status).toBe(503);
  await expect.poll(async () => (await health()).state, PATIENTLY).not.toBe('harvesting');
  expect(await health()).toMatchObject({ state: 'ok', series: SIZE.series });

  const kv = await gateway.miniflare.getKVNamespace('WEIR_METADATA');
  await expect.poll(async () => (await kv.list()).keys, PATIENTLY).toHaveLength(2);
  for (const { name, metadata } of (await kv.list()).keys) {
    const { byteLength } = await kv.get(name, 'arrayBuffer');
    expect(byteLength).toBeLessThan(25 * MEGABYTE);
    expect(JSON.stringify(metadata).length).toBeLessThan(1024);
  }
  const perAlarm = logged('metered').flatMap(({ subrequests }) => subrequests ?? []);
  expect(perAlarm.length).toBeGreaterThan(1);
  expect(Math.max(...perAlarm)).toBeLessThanOrEqual(50);
});

async function browse() {
  const [station] = await get('stations?limit=1&offset=7000');
  const own = await get(`timeseries?station=${station.id}&expanded=true`);
  expect(own).toHaveLength(4);
  expect((await get(`timeseries/${own[0].id}/getData?timespan=2020-01-01/P1D`)).values).toHaveLength(10);
  expect(await get(`stations?phenomenon=${own[3].parameters.phenomenon.id}`)).toHaveLength(13_000);
  const near = JSON.stringify({ center: station.geometry, radius: 0.01 });
  expect(await get(`stations?near=${near}`)).toEqual([station]);
  expect(await get('search?q=sensor+13999')).toHaveLength(1);
  expect(await get('timeseries?expanded=true')).toHaveLength(SIZE.series);
  expect(await get('stations?expanded=true&locale=de&crs=EPSG:25832')).toHaveLength(SIZE.stations);
}

test('a new isolate serves them: items, filters and whole lists', async () => {
  await start({});
  await browse();
});

test('all have their unit, first and last value after that one harvest', async () => {
  const all = await get('timeseries?expanded=true');
  const isComplete = ({ uom, firstValue, lastValue }) =>
    uom === 'm' && lastValue?.timestamp - firstValue?.timestamp === (SIZE.values - 1) * 60_000;
  expect(all.filter(isComplete)).toHaveLength(SIZE.series);
});

const harvestAfter = (earlier) =>
  expect
    .poll(
      async () => (await gateway.request('/api/v1/services')).ok && (await health()).lastHarvest !== earlier,
      PATIENTLY,
    )
    .toBe(true);

test('a harvest that finds a change fits beside the catalogue that it replaces', async () => {
  const { lastHarvest } = await health();
  const { phenomenon } = dataset.series[0];
  phenomenon.label += ' (renamed)';
  await start({ metadataSeconds: (Date.now() - Date.parse(lastHarvest)) / 1000 });
  await browse();
  await harvestAfter(lastHarvest);
  await expect
    .poll(async () => (await get('phenomena')).map(({ label }) => label), PATIENTLY)
    .toContain(phenomenon.label);
  await browse();
});

test('a harvest that finds nothing new writes nothing to KV', async () => {
  await start({ metadataSeconds: 5 }, { probes: { sensors: 0, ends: 0 } });
  await harvestAfter(undefined);
  await harvestAfter((await health()).lastHarvest);
  expect(logged('metered').flatMap(({ key }) => key ?? [])).toEqual(['catalogue:large', 'catalogue-ends:large']);
});
