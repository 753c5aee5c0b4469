import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { bundleWorker } from '../../../scripts/bundle.ts';
import { startGateway } from '../../support/gateway.ts';
import { withMinuteSeries } from '../../support/minute-series.ts';

const COVERAGE = '/api/v2/coverages/time-series/tas?coords=POINT(7.4 51.1)';
const DISCHARGE = 'urn:weir:demo:phenomenon:discharge';
let demo;
let bundleFolder;

beforeAll(async () => {
  bundleFolder = bundleWorker('test/support/failing-worker.ts', 'build/failing-worker');
  demo = await startDemo();
});
afterAll(() => demo.stop());

async function start(variables, settings = {}) {
  const WEIR_CONFIG = JSON.stringify({ ...demoSettings(demo.url), ...settings });
  const gateway = await startGateway({}, { bundleFolder, variables: { WEIR_CONFIG, ...variables } });
  onTestFinished(gateway.stop);
  return gateway;
}

test.each([
  ['kv-write', ['kv-write-failed', 'metadata-write-failed', 'prerender-failed']],
  ['kv-read', ['kv-read-failed', 'metadata-read-failed', 'picture-copy-unreadable']],
  ['cache', ['sample-cache-failed']],
])('a failing %s fails no request', async (FAULTS, events) => {
  const match = { station: 'urn:weir:demo:station:inflow', phenomenon: DISCHARGE };
  const gateway = await start({ FAULTS }, { prerender: [{ match }] });
  const all = await gateway.json('/api/v1/timeseries');
  const { id } = all.find(({ label }) => /^Discharge@.*inflow/i.test(label));
  const cron = await (await gateway.miniflare.getWorker()).scheduled();
  expect(cron.outcome).toBe('ok');

  expect((await gateway.json(`/api/v1/timeseries/${id}/getData?timespan=PT6H/now`)).values).not.toEqual([]);
  const chart = await gateway.request(`/api/v1/timeseries/${id}/lastDay`);
  expect([chart.status, chart.headers.get('Content-Type')]).toEqual([200, 'image/png']);
  expect((await gateway.json('/ogc/1/processes')).processes).not.toEqual([]);
  expect(JSON.stringify(await gateway.json(COVERAGE))).toMatch(/"value":\d/);
  await expect
    .poll(() => gateway.logs.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line).event))
    .toEqual(expect.arrayContaining(events));
});

test('a cron run that fails says why in the log', async () => {
  const gateway = await start({}, { sos: 5 });
  expect((await (await gateway.miniflare.getWorker()).scheduled()).outcome).toBe('exception');
  await expect.poll(() => gateway.logs.join('\n')).toMatch(/"event":"cron-failed".*"message":".*sos/);
});

test("the plan's limit on subrequests is named, and is not taken for an outage", async () => {
  const gateway = await start({ FAULTS: 'subrequests' });
  const response = await gateway.request(COVERAGE);
  expect([response.status, await response.text()]).toEqual([502, expect.stringMatching(/Cloudflare plan/)]);
  expect((await gateway.json('/health')).upstreams.find(({ id }) => id === 'tas').state).toBe('degraded');
});

test('a changed secret takes effect in an isolate that is kept', async () => {
  const [old, changed] = ['an-old-key-0123456789', 'a-new-key-0123456789'];
  const gateway = await start({ KEY: old }, { protect: 'all', apiKeys: [`\${KEY}`] });
  const statusWith = async (key, KEY) => {
    const headers = { Authorization: `Bearer ${key}`, 'X-Variables': JSON.stringify({ KEY }) };
    return (await gateway.request('/ogc/local/processes', { headers })).status;
  };
  expect(await statusWith(old, old)).toBe(200);
  expect(await statusWith(old, changed)).toBe(401);
  expect(await statusWith(changed, changed)).toBe(200);
});

test('CSV is compressed for the clients that accept it, and no cache stands before an upstream', async () => {
  const { demo, gateway, path } = await withMinuteSeries();
  const controls = [];
  demo.fault = ({ headers }, answer) => controls.push(headers.get('Cache-Control')) && answer();
  // The short one comes from the response cache after its first time; the long one is a stream.
  for (const hours of [1, 1000]) {
    const read = async (accepted) => {
      const response = await gateway.request(path(0, hours, '.csv'), { headers: { 'Accept-Encoding': accepted } });
      expect(response.headers.get('Vary')).toMatch(/Accept-Encoding/);
      return [response.headers.get('Content-Encoding'), (await response.text()).split('\n').length];
    };
    expect(await read('br, gzip')).toEqual(['gzip', hours * 60 + 3]);
    expect(await read('gzip;q=0, identity')).toEqual([null, hours * 60 + 3]);
    expect(await read('gzip;q=0.5')).toEqual(['gzip', hours * 60 + 3]);
  }
  expect(new Set(controls)).toEqual(new Set(['no-cache']));
});

test('long reads that meet take turns, and a client that stops reading holds up only other long ones', async () => {
  const limits = { valuesAtOnce: 1, upstreamTimeoutSeconds: 600 };
  const { gateway, ids, path, truth } = await withMinuteSeries({ series: 4, limits });
  const answers = await Promise.all(ids.slice(0, 3).map((id) => gateway.json(path(1, 1600, '', id))));
  expect(answers.map(({ values }) => values.length)).toEqual(Array(3).fill(95_941));
  expect(answers.map(({ values }) => JSON.stringify(values))).toContain(JSON.stringify(truth(1, 1600)));

  // Long separators make an answer that no socket's buffer takes whole.
  const stalled = await gateway.request(`${path(0, 1650, '.csv')}&tokenSeparator=${'€'.repeat(8)}`, {
    headers: { 'Accept-Encoding': 'identity' },
  });
  let hasTurn = false;
  const waiting = gateway.json(path(0, 1650, '', ids[1])).finally(() => (hasTurn = true));
  const body = { inputs: { literalInput: 'x'.repeat(2_000_000) } };
  const posting = gateway.post('/ogc/local/processes/echo/execution', body).finally(() => (hasTurn = true));
  for (const from of [0, 100, 200, 300]) await gateway.json(path(from, from + 99, '', ids[3]));
  expect(hasTurn).toBe(false);
  await stalled.body.cancel();
  expect((await waiting).values).toHaveLength(99_001);
  expect((await posting).status).toBe(200);
});

test('a client that does not read is broken off for one that waits, and no sooner', async () => {
  const { gateway, ids, path } = await withMinuteSeries({ series: 2, limits: { valuesAtOnce: 1 } });
  const stall = () =>
    gateway.request(`${path(0, 1650, '.csv')}&tokenSeparator=${'€'.repeat(8)}`, {
      headers: { 'Accept-Encoding': 'identity' },
    });
  const alone = await stall();
  await sleep(22_000);
  expect((await alone.text()).split('\n')).toHaveLength(99_003);

  await gateway.json(path(1660, 1661));
  const inTheWay = await stall();
  expect((await gateway.json(path(0, 1650, '', ids[1]))).values).toHaveLength(99_001);
  await expect(inTheWay.text()).rejects.toThrow();
});

test('the cron trigger waits for a silent server once, not for each of its series', async () => {
  const { demo, gateway } = await withMinuteSeries({
    series: 3,
    prerender: [{ match: { service: 's' } }],
    limits: { upstreamTimeoutSeconds: 2 },
  });
  demo.fault = () => new Promise(() => {});
  demo.observations();
  await (await gateway.miniflare.getWorker()).scheduled();
  expect(demo.observations()).toHaveLength(1);
});
