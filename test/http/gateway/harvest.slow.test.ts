import { expect, onTestFinished, test } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { startGateway } from '../../support/gateway.ts';
import { connectionReset, startWatchedDemo } from '../../support/watched-demo.ts';

const SLOWLY = { timeout: 30_000, interval: 200 };

async function start(settings, ids = ['s']) {
  const demos = await Promise.all(
    ids.map(() => startWatchedDemo({ dataset: generateDataset({ stations: 2, series: 2, values: 10 }) })),
  );
  const gateway = await startGateway({ sos: ids.map((id, at) => ({ id, url: `${demos[at].url}/sos` })), ...settings });
  onTestFinished(() => Promise.all([gateway, ...demos].map((server) => server.stop())));
  return [gateway, ...demos];
}

test('a long first harvest gives 503 with Retry-After, never an empty list, and /health answers meanwhile', async () => {
  const [gateway, demo] = await start({ cache: { harvestWaitSeconds: 0.2 } });
  expect(await gateway.json('/health')).toEqual({
    status: 'ok',
    upstreams: [{ id: 's', type: 'SOS', state: 'unknown', following: expect.objectContaining({ series: 0 }) }],
  });
  expect(demo.asked).toEqual([]);

  const held = Promise.withResolvers();
  demo.fault = (_, answer) => held.promise.then(answer);
  const early = await gateway.request('/api/v1/timeseries');
  expect([early.status, early.headers.get('Retry-After')]).toEqual([503, '5']);
  expect((await gateway.json('/health')).upstreams[0].state).toBe('harvesting');
  held.resolve();
  await expect.poll(() => gateway.json('/api/v1/timeseries'), SLOWLY).toHaveLength(2);
});

test('many first requests cause one harvest', async () => {
  const [gateway, demo] = await start({});
  const lists = await Promise.all(Array.from({ length: 20 }, () => gateway.json('/api/v1/stations')));
  expect(lists.map(({ length }) => length)).toEqual(Array(20).fill(2));
  const lookUps = demo.asked
    .filter((url) => !url.searchParams.has('language'))
    .map((url) => url.searchParams.get('request'))
    .filter((name) => /Capab|Avail/.test(name));
  expect(lookUps).toEqual(['GetCapabilities', 'GetDataAvailability']);
});

test('a request that waited for the harvest is no hit', async () => {
  const [gateway] = await start({});
  const statusOf = async (path) => (await gateway.request(`/api/v1/${path}`)).headers.get('Cache-Status');
  expect([await statusOf('stations'), await statusOf('phenomena')]).toEqual([
    'Weir; fwd=miss',
    'Weir; hit; detail=store',
  ]);
});

test('an old catalogue is served while it is refreshed, and marked when that fails', async () => {
  const [gateway, demo] = await start({ cache: { metadataSeconds: 0.3 } });
  const list = async () => {
    const response = await gateway.request('/api/v1/timeseries');
    expect(await response.json()).toHaveLength(2);
    return response.headers.get('Weir-Stale');
  };
  expect(await list()).toBeNull();
  demo.fault = connectionReset;
  await expect.poll(list, SLOWLY).toBe('catalogue');
  demo.fault = undefined;
  await expect.poll(list, SLOWLY).toBeNull();
});

test('a harvest that met an outage says so, and is soon made good', async () => {
  const [gateway, demo] = await start({});
  demo.fault = ({ url }, answer) => (/GetFeatureOfInterest|DescribeSensor/.test(url) ? connectionReset() : answer());
  const placed = async () => (await gateway.json('/api/v1/stations')).filter(({ geometry }) => geometry).length;
  const health = async () => (await gateway.json('/health')).upstreams[0];
  await expect.poll(() => gateway.json('/api/v1/timeseries'), SLOWLY).toHaveLength(2);
  expect(await health()).toMatchObject({ state: 'degraded', error: expect.stringMatching(/cannot be reached/) });
  demo.fault = undefined;
  await expect.poll(async () => [await placed(), (await health()).state], SLOWLY).toEqual([2, 'ok']);
});

test('a service that was never harvested costs only itself, and is named', async () => {
  const [gateway, , broken] = await start({}, ['good', 'bad']);
  broken.fault = connectionReset;
  const partial = await gateway.request('/api/v1/timeseries');
  expect([(await partial.json()).length, partial.headers.get('Weir-Missing-Services')]).toEqual([2, 'bad']);
  for (const path of ['timeseries?service=bad', 'timeseries/ts_unknown']) {
    const response = await gateway.request(`/api/v1/${path}`);
    expect([response.status, (await response.json()).userMessage]).toEqual([502, expect.stringContaining('"bad"')]);
  }
  broken.fault = undefined;
  await expect.poll(() => gateway.json('/api/v1/timeseries'), SLOWLY).toHaveLength(4);
});

test('when no service was ever harvested, the error is that of the one asked for', async () => {
  const [gateway, ...demos] = await start({}, ['first', 'second']);
  for (const demo of demos) demo.fault = connectionReset;
  const response = await gateway.request('/api/v1/timeseries?service=second');
  expect([response.status, (await response.json()).userMessage]).toEqual([502, expect.stringContaining('"second"')]);
});

test("a list of one service does not wait for another's first harvest", async () => {
  const [gateway, , hung] = await start(
    { cache: { harvestWaitSeconds: 600 }, limits: { upstreamTimeoutSeconds: 600 } },
    ['good', 'hung'],
  );
  hung.fault = () => new Promise(() => {});
  expect(await gateway.json('/api/v1/timeseries?service=good')).toHaveLength(2);
});

test('a first harvest that is told to wait passes on Retry-After', async () => {
  const [gateway, demo] = await start({});
  demo.fault = () => new Response('busy', { status: 503, headers: { 'Retry-After': '30' } });
  const response = await gateway.request('/api/v1/timeseries');
  expect([response.status, response.headers.get('Retry-After')]).toEqual([502, '30']);
});

test('the cron trigger harvests with no client asking', async () => {
  const [gateway] = await start({});
  await fetch(new URL('/cdn-cgi/local/scheduled', await gateway.miniflare.ready));
  await expect
    .poll(async () => (await gateway.json('/health')).upstreams[0], SLOWLY)
    .toMatchObject({ state: 'ok', series: 2 });
});
