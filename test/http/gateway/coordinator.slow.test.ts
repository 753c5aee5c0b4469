import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { bundleWorker } from '../../../scripts/bundle.ts';
import { coveragePath, range } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

const PATIENTLY = { timeout: 30_000 };
const HOUR = 'timespan=PT1H/2020-01-01T01:00:00Z';
let bundleFolder;

beforeAll(() => {
  bundleFolder = bundleWorker('test/support/scattered-worker.ts', 'build/scattered-worker');
});

async function start(limits, variables = {}) {
  const demo = await startWatchedDemo({ dataset: generateDataset({ stations: 12, series: 12, values: 100 }) });
  const WEIR_CONFIG = JSON.stringify({
    sos: [{ id: 's', url: `${demo.url}/sos` }],
    wps: [{ id: 'w', url: `${demo.url}/wps` }],
    coverages: [{ id: 'tas', type: 'ncss', url: `${demo.url}/ncss/grid/tas.nc`, variable: 'tas' }],
    limits,
  });
  const gateway = await startGateway({}, { bundleFolder, variables: { WEIR_CONFIG, ...variables } });
  onTestFinished(() => Promise.all([gateway.stop(), demo.stop()]));
  const ids = (await gateway.json('/api/v1/timeseries')).map(({ id }) => id);
  await gateway.json('/ogc/w/processes/echo');
  const asks = {
    SOS: (index) => gateway.request(`/api/v1/timeseries/${ids[index]}/getData?${HOUR}`),
    WPS: (index) => gateway.post('/ogc/w/processes/echo/execution', { inputs: { text: `${index}` } }),
    THREDDS: (index, init?) => gateway.request(coveragePath('tas', { coords: `POINT(7.${index} 51.1)` }), init),
  };
  return { demo, gateway, asks };
}

/** Holds the server's answers until `count` requests are open, and a while longer. Gives the most that were. */
async function mostAtOnce(demo, count, ask) {
  let [open, most] = [0, 0];
  const held = vi.waitUntil(() => open >= count, PATIENTLY).then(() => sleep(500));
  demo.fault = async (_, answer) => {
    most = Math.max(most, ++open);
    await held;
    open--;
    return answer();
  };
  const responses = await Promise.all(range(0, 11).map((index) => ask(index)));
  expect(responses.map(({ status }) => status)).toEqual(Array(12).fill(200));
  return most;
}

test.each([
  ['three times that of one by default', { upstreamConcurrency: 1 }, 3],
  ['as it is set', { upstreamConcurrencyWorldwide: 2 }, 2],
  ['gone at 0', { upstreamConcurrency: 1, upstreamConcurrencyWorldwide: 0 }, 12],
])('the bound on all isolates together is %s', async (_, limits, bound) => {
  const { demo, asks } = await start(limits);
  for (const [server, ask] of Object.entries(asks)) expect(await mostAtOnce(demo, bound, ask), server).toBe(bound);
});

test('a request that gets no permit is told so, and a permit that timed out is given back', async () => {
  const { demo, asks } = await start({
    upstreamConcurrencyWorldwide: 1,
    upstreamTimeoutSeconds: 2,
    upstreamTotalSeconds: 600,
  });
  async function* trickle() {
    while (demo.fault) yield await sleep(100, Buffer.from(' '));
    await new Promise(() => {});
  }
  demo.observations();
  demo.fault = () => new Response(ReadableStream.from(trickle()));
  const holder = asks.SOS(0);
  await vi.waitUntil(() => demo.observations().length, PATIENTLY);
  const waiter = await asks.SOS(1);
  expect([waiter.status, await waiter.text()]).toEqual([504, expect.stringMatching(/busy with the gateway's other/)]);
  demo.fault = undefined;
  expect((await holder).status).toBe(504);
  expect((await asks.SOS(1)).status).toBe(200);
});

test('a request that vanishes gives back its permit, whether it held or awaited it', async () => {
  const { demo, gateway, asks } = await start({ upstreamConcurrencyWorldwide: 1, upstreamTimeoutSeconds: 600 });
  demo.asked.length = 0;
  demo.fault = () => new Promise(() => {});
  const holder = asks.THREDDS(1, { headers: { 'X-Vanish-After': '2000' } });
  await vi.waitUntil(() => demo.asked.length, PATIENTLY);
  demo.fault = undefined;
  await Promise.all([holder, asks.THREDDS(2, { headers: { 'X-Vanish-After': '500' } })]);
  expect((await asks.THREDDS(3)).status).toBe(200);
  expect(gateway.logs.join()).not.toContain('coordinator-unreachable');
});

test('a coordinator that fails fails no request', async () => {
  const { gateway, asks } = await start({}, { FAULTS: 'coordinator' });
  for (const ask of Object.values(asks)) expect((await ask(1)).status).toBe(200);
  await expect.poll(() => gateway.logs.join()).toContain('coordinator-unreachable');
});
