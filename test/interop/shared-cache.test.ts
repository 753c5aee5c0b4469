import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { generateDataset } from '../../demo/data/generated.ts';
import { demoSettings } from '../../demo/settings.ts';
import { bundleWorker } from '../../scripts/bundle.ts';
import { startGateway } from '../support/gateway.ts';
import { freePort, send, startVarnish } from '../support/proxies.ts';
import { connectionReset, startWatchedDemo } from '../support/watched-demo.ts';

/** Varnish as Cloudflare describes Workers Cache: the host is not in the key, and a request with a key is looked up too. */
const vcl = (port) => `vcl 4.1;
backend weir { .host = "127.0.0.1"; .port = "${port}"; }
sub vcl_recv {
  if (req.http.Ban-Tags ~ "services:busy") { return (synth(429)); }
  if (req.http.Ban-Tags) { ban("obj.http.Cache-Tag ~ (^|,)(" + req.http.Ban-Tags + ")(,|$)"); return (synth(200)); }
  if (req.method == "GET") { return (hash); }
}
sub vcl_hash { hash_data(req.url); return (lookup); }
sub vcl_deliver { set resp.http.Hits = obj.hits; }`;

const WEEK = 'timespan=2020-01-01/P7D';
const bearer = (key) => ({ Authorization: `Bearer ${key}` });
let demo;
let bundleFolder;

beforeAll(async () => {
  demo = await startWatchedDemo({ dataset: generateDataset({ stations: 2, series: 2, values: 500 }) });
  bundleFolder = bundleWorker('test/support/varnish-worker.ts', 'build/varnish-worker');
});
afterAll(() => demo.stop());

async function start(own = {}) {
  const port = await freePort();
  const sos = ['s', 'busy'].map((id) => ({ id, url: `${demo.url}/sos`, follow: 'none' }));
  const settings = { sos, coverages: demoSettings(demo.url).coverages, adminKeys: ['admin'], ...own };
  const variables = { WEIR_CONFIG: JSON.stringify(settings), VARNISH: `http://127.0.0.1:${port}` };
  const gateway = await startGateway({}, { bundleFolder, variables, isOneIsolate: true });
  const varnish = await startVarnish(port, vcl(new URL(gateway.url).port));
  const list = await gateway.json('/api/v1/timeseries?expanded=true', { headers: bearer('key') });
  const ask = async (path, headers = {}, method = 'GET') => {
    const answer = await send(varnish.url + path, { method, headers: { Host: 'water.example', ...headers } });
    return { ...answer, isHit: answer.headers.hits !== '0' };
  };
  const ids = list.filter(({ parameters }) => parameters.service.id === 's').map(({ id }) => id);
  return {
    ask,
    ids,
    gateway,
    values: (index, suffix = '') => `/api/v1/timeseries/${ids[index]}/getData${suffix}?${WEEK}`,
    stop: () => Promise.all([varnish.stop(), gateway.stop()]),
  };
}

describe('an open gateway', () => {
  let rig;
  beforeAll(async () => {
    rig = await start({ corsOrigins: ['https://a.example', 'https://b.example'] });
  });
  afterAll(() => rig.stop());

  test('values are shared between hosts and languages, and a hit has the id of the request that made it', async () => {
    const first = await rig.ask(rig.values(0), { 'Accept-Language': 'de' });
    const second = await rig.ask(rig.values(0), { 'Accept-Language': 'nl', Host: 'other.example' });
    expect([first.isHit, second.isHit, second.text]).toEqual([false, true, first.text]);
    expect(JSON.parse(second.text).values).toHaveLength(500);
    expect(second.headers['x-request-id']).toBe(first.headers['x-request-id']);
    expect(second.headers['cache-control']).toContain('stale-if-error=0');
  });

  test('each format, language and origin gets its own answer, also from the cache', async () => {
    for (const isHit of [false, true]) {
      const csv = (language) => rig.ask(rig.values(1), { Accept: 'text/csv', 'Accept-Language': language });
      expect(await csv('de')).toMatchObject({ isHit, text: expect.stringMatching(/Z;\d+,\d+\n/) });
      expect(await csv('en')).toMatchObject({ isHit, text: expect.stringMatching(/Z;\d+\.\d+\n/) });
      const picture = await rig.ask(rig.values(1), { Accept: 'image/png' });
      expect([picture.isHit, picture.headers['content-type']]).toEqual([isHit, 'image/png']);
      for (const [Origin, allowed] of [
        ['https://a.example', true],
        ['https://b.example', true],
        ['https://c.example'],
      ]) {
        const answer = await rig.ask(rig.values(1), { Origin });
        expect([answer.isHit, answer.headers['access-control-allow-origin']]).toEqual([isHit, allowed && Origin]);
      }
    }
  });

  test('an answer with links is never served to another host', async () => {
    for (const path of ['/openapi.json', '/ogc', '/', '/api/v1/stations?limit=1&offset=0']) {
      for (const Host of ['one.example', 'two.example']) {
        const { status, headers, text } = await rig.ask(path, { Host });
        expect([path, status, new Set(`${headers.link} ${text}`.match(/(one|two)\.example/g))]).toEqual([
          path,
          200,
          new Set([Host]),
        ]);
      }
    }
  });

  test('health and errors are never kept', async () => {
    for (const path of ['/health', '/nothing', '/api/v1/timeseries/ts_none', '/ogc/local/jobs/none']) {
      await rig.ask(path);
      expect([path, (await rig.ask(path)).isHit]).toEqual([path, false]);
    }
  });

  test('a purge removes what rests on its subject, and nothing else', async () => {
    const coverage = '/api/v2/coverages/time-series/tas-low?coords=POINT(7.4%2051.1)';
    const paths = [rig.values(0, '.json'), rig.values(1, '.json'), '/api/v1/stations', coverage];
    const hits = async () => {
      const answers = await Promise.all(paths.map((path) => rig.ask(path)));
      expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
      return answers.map(({ isHit }) => isHit);
    };
    const purge = async (subject) => {
      const { status, headers } = await rig.ask(`/admin/cache/${subject}`, bearer('admin'), 'DELETE');
      return [status, headers['weir-shared-cache']];
    };
    await hits();
    expect(await hits()).toEqual([true, true, true, true]);
    expect(await purge(`timeseries/${rig.ids[0]}`)).toEqual([204, 'purged']);
    expect(await hits()).toEqual([false, true, true, true]);
    await purge('coverages/tas-low');
    expect(await hits()).toEqual([true, true, true, false]);
    await purge('services/s');
    expect(await hits()).toEqual([false, false, false, true]);
    expect(await purge('services/busy')).toEqual([204, 'failed']);
    expect(rig.gateway.logs.join()).toMatch(/shared-cache-purge-failed.*Too many purges/);
  });

  test('CoverageJSON leaves the gateway compressed', async () => {
    const url = `${rig.gateway.url}/api/v2/coverages/time-series/tas-low?coords=POINT(7.4%2051.1)`;
    const read = (headers) => send(url, { headers: { Accept: 'application/vnd.cov+json', ...headers } });
    const [plain, packed] = [await read(), await read({ 'Accept-Encoding': 'gzip' })];
    expect(packed.headers).toMatchObject({
      'content-type': expect.stringContaining('cov'),
      'content-encoding': 'gzip',
    });
    expect(String(gunzipSync(packed.bytes))).toBe(plain.text);
  });
});

test('with externalUrl, answers with links are shared too', async () => {
  const { ask, stop } = await start({ externalUrl: 'https://water.example' });
  onTestFinished(stop);
  await ask('/openapi.json', { Host: 'one.example' });
  const { isHit, text } = await ask('/openapi.json', { Host: 'two.example' });
  expect([isHit, JSON.parse(text).servers]).toEqual([true, [{ url: 'https://water.example' }]]);
});

test('what a key opened is not served without one', async () => {
  const { ask, values, stop } = await start({ protect: 'all', apiKeys: ['key'], externalUrl: 'https://water.example' });
  onTestFinished(stop);
  for (const path of [values(0), values(0, '.png'), '/api/v1/stations', '/ogc']) {
    expect([(await ask(path, bearer('key'))).status, (await ask(path)).status]).toEqual([200, 401]);
  }
  expect((await ask('/health', bearer('key'))).text).toContain('upstreams');
  expect((await ask('/health')).text).not.toContain('upstreams');
});

test('nothing is served past its age without Weir-Stale, and a stale answer is not kept', async () => {
  const { ask, values, stop } = await start({ cache: { historySeconds: 4, recentSeconds: 4, patienceSeconds: 20 } });
  onTestFinished(stop);
  onTestFinished(() => {
    demo.fault = undefined;
  });
  await ask(values(0));
  expect((await ask(values(0))).isHit).toBe(true);
  demo.fault = connectionReset;
  await sleep(4100);
  for (const _ of [1, 2])
    expect(await ask(values(0))).toMatchObject({ isHit: false, headers: { 'weir-stale': 'values' } });
});
