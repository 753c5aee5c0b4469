import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { coveragePath, range } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { accepted, started } from '../../support/mock-wps.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const PATIENTLY = { timeout: 20_000 };
const unavailable = async () => new Response('', { status: 503, headers: { 'Retry-After': '9' } });

async function start(limits) {
  const demo = await startWatchedDemo({ dataset: generateDataset({ stations: 2, series: 2, values: 100 }) });
  const settings = {
    sos: [{ id: 's', url: `${demo.url}/sos`, follow: 'none', locationHint: 'weur' }],
    wps: [{ id: 'w', url: `${demo.url}/wps`, locationHint: 'weur' }],
    coverages: [{ id: 'tas', type: 'ncss', url: `${demo.url}/ncss/grid/tas.nc`, variable: 'tas' }],
    limits,
  };
  const gateway = await startGateway(settings, { fronts: 2, isMetered: true });
  onTestFinished(() => Promise.all([gateway.stop(), demo.stop()]));
  const [{ id }] = await gateway.json('/api/v1/timeseries');
  await gateway.json('/ogc/w/processes/echo');
  const asks = [
    () => gateway.request(`/api/v1/timeseries/${id}/getData?timespan=PT1H/2020-01-01T01:00:00Z`),
    (text) => gateway.post('/ogc/w/processes/echo/execution', { inputs: { text: `${text}` } }),
    (x) => gateway.request(coveragePath('tas', { coords: `POINT(7.${x}1 51.1)` })),
  ];
  return { demo, gateway, asks };
}

describe.each([undefined, 0])('with upstreamConcurrencyWorldwide %s', (upstreamConcurrencyWorldwide) => {
  test('/health shows what another isolate met, also after the objects have slept', async () => {
    const { demo, gateway, asks } = await start({ upstreamConcurrencyWorldwide });
    const other = gateway.newFront();
    const states = async () => (await other.json('/health')).upstreams.map(({ state }) => state);
    demo.fault = unavailable;
    for (const ask of asks) expect((await ask(1)).status).toBe(502);
    await gateway.evictObjects();
    expect(await states()).toEqual(['down', 'down', 'down']);
    expect((await other.json('/health')).upstreams[1]).toMatchObject({
      version: expect.any(String),
      error: expect.stringMatching(/HTTP 503/),
    });

    demo.fault = undefined;
    for (const ask of asks) expect((await ask(1)).status).toBe(200);
    await gateway.evictObjects();
    await expect.poll(states).toEqual(['ok', 'ok', 'ok']);
  });

  test('a server that is down is spared, and serves again at once', async () => {
    const { demo, asks } = await start({ upstreamConcurrencyWorldwide });
    const [, run] = asks;
    demo.fault = unavailable;
    for (const text of range(1, 5)) await run(text);
    demo.asked.length = 0;
    const crowd = await Promise.all(range(6, 35).map(async (text) => (await run(text)).json()));
    const refused = crowd.filter(({ detail }) => /keeps failing.*HTTP 503/.test(detail));
    expect(demo.asked.length).toBeLessThan(15);
    expect(refused).toHaveLength(30 - demo.asked.length);
    expect(JSON.stringify(refused)).not.toContain('may have begun');

    demo.fault = undefined;
    await expect.poll(async () => (await run(0)).status, PATIENTLY).toBe(200);
    expect(await Promise.all(range(1, 10).map(async (text) => (await run(text)).status))).toEqual(Array(10).fill(200));
  });
});

test('synchronous runs start no object', async () => {
  const { gateway, asks } = await start();
  await gateway.usage();
  for (const text of range(1, 5)) expect((await asks[1](text)).status).toBe(200);
  const usage = await gateway.usage();
  expect([usage['call:admit'], usage['call:start'] ?? 0, usage['call:keep'] ?? 0]).toEqual([5, 0, 0]);
});

describe('a reset of the objects', async () => {
  const { scene, gateway } = await wpsScenes({}, { fronts: 1 });
  const wps = scene();
  test('during a status call does not fail it', async () => {
    wps.answer({ Execute: accepted(`${wps.url}/status`), status: () => {} });
    const job = await wps.start('run');
    await vi.waitUntil(() => wps.asked('status').length, PATIENTLY);
    const status = gateway().request(job);
    await new Promise((resolve) => setTimeout(resolve, 300));
    wps.answer({ status: started(30) });
    await gateway().resetObjects();
    expect((await status).status).toBe(200);
  });
});
