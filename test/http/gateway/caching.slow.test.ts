import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { valuesOf } from '../../../demo/data/dataset.ts';
import { generateDataset } from '../../../demo/data/generated.ts';
import { startGateway } from '../../support/gateway.ts';
import { connectionReset, startWatchedDemo } from '../../support/watched-demo.ts';

const dataset = generateDataset({ stations: 1, series: 1, values: 200_000 });
const day = (n) => Date.UTC(2020, 0, n);
const truth = (from, to) =>
  valuesOf(dataset.series[0], { start: day(from), end: day(to) }).map(([timestamp, value]) => ({ timestamp, value }));
const asAdmin = { method: 'DELETE', headers: { Authorization: 'Bearer admin-key' } };
let demo;

async function start(settings = {}, options = {}) {
  const gateway = await startGateway(
    { sos: [{ id: 's', url: `${demo.url}/sos` }], adminKeys: ['admin-key'], ...settings },
    options,
  );
  const [{ id }] = await gateway.json('/api/v1/timeseries');
  const timespan = (from, to) => [from, to].map((n) => new Date(day(n)).toISOString()).join('/');
  const path = (from, to, suffix = '') => `/api/v1/timeseries/${id}/getData${suffix}?timespan=${timespan(from, to)}`;
  demo.observations();
  return { ...gateway, id, path };
}

beforeAll(async () => {
  demo = await startWatchedDemo({ dataset });
});
beforeEach(() => {
  demo.fault = undefined;
  demo.observations();
});
afterAll(() => demo.stop());

describe('with the default ages', () => {
  let gateway;
  beforeAll(async () => {
    gateway = await start();
  });
  afterAll(() => gateway.stop());

  test('a first request goes upstream, a second is a hit, and its ETag gives 304', async () => {
    const first = await gateway.request(gateway.path(1, 2));
    expect(first.headers.get('Cache-Status')).toBe('Weir; fwd=miss');
    expect(first.headers.get('Server-Timing')).toMatch(/store;dur=\d+.*total;dur=\d+/);
    expect(first.headers.get('Cache-Control')).toMatch(/^public, max-age=\d{4}, s-maxage=300, .*stale-if-error=0$/);
    expect((await first.json()).values).toEqual(truth(1, 2));

    const second = await gateway.request(gateway.path(1, 2));
    expect(second.headers.get('Cache-Status')).toBe('Weir; hit');
    expect((await second.json()).values).toEqual(truth(1, 2));
    const etag = first.headers.get('ETag');
    const again = (known) => gateway.request(gateway.path(1, 2), { headers: { 'If-None-Match': known } });
    expect((await Promise.all([etag, `"x", W/${etag}`, '"x"'].map(again))).map(({ status }) => status)).toEqual([
      304, 304, 200,
    ]);
    const head = await gateway.request(gateway.path(1, 2), { method: 'HEAD' });
    expect([head.headers.get('ETag'), await head.text()]).toEqual([etag, '']);
    expect(demo.observations()).toHaveLength(1);
  });

  test('JSON, CSV and charts of windows inside stored data ask nothing upstream', async () => {
    await gateway.json(gateway.path(10, 12));
    await gateway.json(gateway.path(12, 14));
    demo.observations();
    for (const suffix of ['', '.csv', '.png']) {
      const response = await gateway.request(gateway.path(11, 13, suffix));
      expect([response.status, response.headers.get('Cache-Status')]).toEqual([200, 'Weir; hit; detail=store']);
    }
    expect((await gateway.json(gateway.path(11, 13))).values).toEqual(truth(11, 13));
    expect(demo.observations()).toEqual([]);
  });

  test('fifty requests at once share one fetch', async () => {
    const answers = await Promise.all(Array.from({ length: 50 }, () => gateway.json(gateway.path(20, 21))));
    expect(new Set(answers.map((answer) => JSON.stringify(answer.values)))).toEqual(
      new Set([JSON.stringify(truth(20, 21))]),
    );
    expect(demo.observations()).toHaveLength(1);
  });

  test('an answer too long to keep arrives whole', async () => {
    const response = await gateway.request(gateway.path(45, 139));
    expect(response.headers.get('ETag')).toBeNull();
    expect(JSON.stringify((await response.json()).values) === JSON.stringify(truth(45, 139))).toBe(true);
  });

  test('a cut-off answer is an error, and covers nothing', async () => {
    demo.fault = async (_, answer) => new Response((await (await answer()).text()).slice(0, -2000));
    const broken = await gateway.request(gateway.path(30, 31));
    expect([broken.status, broken.headers.get('Cache-Control')]).toEqual([502, 'no-store']);
    demo.fault = undefined;
    expect((await gateway.json(gateway.path(30, 31))).values).toEqual(truth(30, 31));
  });

  test.each(['timeseries', 'services'])(
    'purging %s needs an admin key, and has the values fetched again',
    async (kind) => {
      const purge = `/admin/cache/${kind}/${kind === 'services' ? 's' : gateway.id}`;
      const statusOfRead = async () => (await gateway.request(gateway.path(40, 41))).headers.get('Cache-Status');
      await statusOfRead();
      expect((await gateway.request(purge, { method: 'DELETE' })).status).toBe(401);
      expect(await statusOfRead()).toBe('Weir; hit');
      expect((await gateway.request(purge, asAdmin)).status).toBe(204);
      expect(await statusOfRead()).toBe('Weir; fwd=miss');
      expect((await gateway.request(`/admin/cache/${kind}/unknown`, asAdmin)).status).toBe(404);
    },
  );
});

test('while the SOS is down, stored values are served as stale, and a window partly stored is an error', async () => {
  const gateway = await start({ cache: { historySeconds: 0, recentSeconds: 0 } });
  onTestFinished(gateway.stop);
  await gateway.json(gateway.path(1, 3));
  demo.fault = connectionReset;
  const stale = await gateway.request(gateway.path(2, 3));
  expect(Object.fromEntries(stale.headers)).toMatchObject({ 'weir-stale': 'values', 'cache-control': 'no-store' });
  expect((await stale.json()).values).toEqual(truth(2, 3));
  expect((await gateway.request(gateway.path(2, 4))).status).toBe(502);
  expect((await gateway.json('/health')).upstreams).toMatchObject([{ id: 's', state: 'down' }]);

  demo.fault = undefined;
  expect((await gateway.request(gateway.path(2, 4))).headers.get('Weir-Stale')).toBeNull();
  expect((await gateway.json('/health')).upstreams).toMatchObject([{ id: 's', state: 'ok', series: 1 }]);
});

test('catalogue and values outlast a restart, but not a change of server', async () => {
  const stateFolder = mkdtempSync(join(tmpdir(), 'weir-'));
  onTestFinished(() => rmSync(stateFolder, { recursive: true }));
  const before = await start({}, { stateFolder });
  await before.json(before.path(1, 2));
  await before.stop();

  demo.fault = connectionReset;
  const after = await start({}, { stateFolder });
  expect((await after.json(after.path(1, 2))).values).toEqual(truth(1, 2));
  await after.stop();

  const moved = await startGateway({ sos: [{ id: 's', url: `${demo.url}/sos?other` }] }, { stateFolder });
  expect((await moved.request(after.path(1, 2))).status).toBe(502);
  await moved.stop();
});
