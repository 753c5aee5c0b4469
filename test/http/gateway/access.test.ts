import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startMinuteSeries, withMinuteSeries } from '../../support/minute-series.ts';
import { startServer } from '../../support/server.ts';
import { exceptionReport } from '../../support/sos.ts';

const bearer = (key) => ({ Authorization: `Bearer ${key}` });
const ECHO = '/tamis-rest/api/v1/services/local/processes/echo';
const EXECUTES = [`${ECHO}?sync-execute=true`, '/ogc/local/processes/echo/execution'];
const bodyFor = (path) =>
  path.startsWith('/ogc') ? { inputs: { literalInput: 'a' } } : { inputs: [{ id: 'literalInput', value: 'a' }] };

describe('with API keys', () => {
  let scene;
  beforeAll(async () => {
    scene = await startMinuteSeries({ apiKeys: ['key-one', 'key-two'] });
  });
  afterAll(() => scene.stop());

  test.each(EXECUTES)('%s needs one', async (path) => {
    const attempts = [{}, bearer('key-on'), bearer('key-one2'), { Authorization: 'key-one' }, bearer('key-two')];
    const responses = await Promise.all(attempts.map((headers) => scene.gateway.post(path, bodyFor(path), headers)));
    expect(responses.map(({ status }) => status)).toEqual([401, 401, 401, 401, 200]);
    expect(responses[0].headers.get('WWW-Authenticate')).toBe('Bearer');
  });

  test('data needs none, and a job only its id, which the log does not give away', async () => {
    const { gateway, ids, timespan } = scene;
    expect(
      (await gateway.post('/api/v1/timeseries/getData', { timeseries: ids, timespan: timespan(0, 1) })).status,
    ).toBe(200);
    const job = (await gateway.post(ECHO, bodyFor(ECHO), bearer('key-one'))).headers.get('Location');
    const response = await gateway.request(job);
    expect(response.status).toBe(200);
    await expect.poll(() => gateway.logs.join()).toContain(response.headers.get('X-Request-Id'));
    expect(gateway.logs.join()).not.toContain(job.split('/').at(-1));
  });

  test('an API key does not purge', async () => {
    const purge = { method: 'DELETE', headers: bearer('key-one') };
    expect((await scene.gateway.request('/admin/cache/services/s', purge)).status).toBe(401);
  });

  test('each request is one log line, under the id in its response', async () => {
    const id = (await scene.gateway.request('/api/v1/stations/nowhere?a=1')).headers.get('X-Request-Id');
    await expect
      .poll(() => scene.gateway.logs.filter((line) => line.includes(id)).map((line) => JSON.parse(line)))
      .toMatchObject([{ event: 'request', id, method: 'GET', path: '/api/v1/stations/nowhere', status: 404 }]);
  });

  test('links come from the host that was asked, and never from a forwarded header', async () => {
    const linkAt = async (headers) => {
      const response = await new Promise((resolve) =>
        get(`${scene.gateway.url}/api/v1/datasets`, { headers }, resolve),
      );
      return new URL(JSON.parse(await text(response))[0].href).origin;
    };
    const forged = { 'X-Forwarded-Host': 'evil.example', Forwarded: 'host=evil.example', 'X-Forwarded-Proto': 'https' };
    expect(await linkAt({ Host: 'one.example', ...forged })).toBe('http://one.example');
    expect(await linkAt({ Host: 'two.example' })).toBe('http://two.example');
  });
});

test('protect: all closes every API route, even one that is cached, and nothing is cached publicly', async () => {
  const { gateway, path } = await withMinuteSeries({ apiKeys: ['key-one'], protect: 'all' });
  for (const route of [path(0, 1), path(0, 1, '.png'), '/api/v1/', '/api/v1/stations', ECHO, '/ogc/local/processes']) {
    const opened = await gateway.request(route, { headers: bearer('key-one') });
    expect([opened.status, opened.headers.get('Cache-Control')]).toEqual([
      200,
      expect.stringMatching(/^(private|no-store)/),
    ]);
    expect((await gateway.request(route)).status).toBe(401);
  }
  for (const route of ['/api/v2/coverages/time-series/x', '/%61pi/v1/stations', '/health/../api/v1/stations']) {
    expect((await gateway.request(route)).status).toBe(401);
  }
  expect(await gateway.json('/health')).toEqual({ status: 'ok' });
});

test("an SOS's credentials reach it alone", async () => {
  const second = await startServer((_, response) => response.end('<a/>'));
  const stranger = await startServer((_, response) => response.end());
  onTestFinished(() => Promise.all([second.stop(), stranger.stop()]));
  const sos = ({ url }) => ({
    url: `${url}/sos?t=\${QUERY}`,
    headers: { 'X-Pass': '${HEADER}' },
    allowedOrigins: [second.url],
  });
  const variables = { QUERY: 'hush-query', HEADER: 'hush-header' };
  const { demo, gateway, path, ids } = await withMinuteSeries({ sos }, { variables });
  const seen = [];
  const look = async (route) => {
    const response = await gateway.request(route);
    seen.push(JSON.stringify([...response.headers]), await response.text());
    return seen.at(-1);
  };

  demo.fault = async ({ url, headers }) =>
    new Response(exceptionReport('X', `${headers.get('X-Pass')} ${url.split('&')[0]}`));
  expect(await look(path(0, 1))).toMatch(/\*\*\* http.*t=\*\*\*/);
  demo.fault = async ({ url }) => Response.redirect(url.replace(demo.url, second.url), 307);
  await look(path(2, 3));
  demo.fault = async ({ url }) => Response.redirect(url.replace(demo.url, stranger.url), 307);
  expect(await look(path(4, 5))).toMatch(/not in its allowedOrigins/);
  demo.fault = undefined;
  for (const route of ['/health', '/api/v1/services/s', `/api/v1/timeseries/${ids[0]}`]) await look(route);

  expect([second.requests.length, stranger.requests.length]).toEqual([1, 0]);
  expect(JSON.stringify([seen, gateway.logs, second.requests])).not.toContain('hush');
});

test('the addresses in capabilities are not used', async () => {
  const stranger = await startServer((_, response) => response.end());
  onTestFinished(stranger.stop);
  const { demo, gateway, path, truth } = await withMinuteSeries({ adminKeys: ['admin-key'] });
  let rewritten = 0;
  demo.fault = async (_, answer) =>
    new Response((await (await answer()).text()).replaceAll(demo.url, () => ++rewritten && stranger.url));
  const before = (await gateway.json('/health')).upstreams[0].lastHarvest;
  await gateway.request('/admin/cache/services/s', { method: 'DELETE', headers: bearer('admin-key') });
  await expect
    .poll(async () => (await gateway.json('/health')).upstreams[0].lastHarvest, { timeout: 30_000 })
    .not.toBe(before);
  expect((await gateway.json(path(0, 1))).values).toEqual(truth(0, 1));
  expect([rewritten > 0, stranger.requests]).toEqual([true, []]);
});

describe('rate limits', () => {
  test('costly work beyond them is 429, for that address alone, and cached answers stay free', async () => {
    const rateLimits = { WEIR_LIMIT_EXECUTE: 2, WEIR_LIMIT_RENDER: 2, WEIR_LIMIT_DATA: 2 };
    const { gateway, path } = await withMinuteSeries({}, { rateLimits });
    const kinds = {
      'process executions': (_, headers) => gateway.post(ECHO, bodyFor(ECHO), headers),
      'requests for uncached data': (n, headers) => gateway.request(path(n, n + 1), { headers }),
      charts: (n, headers) => gateway.request(`${path(100, 101, '.svg')}&width=${400 + n}`, { headers }),
    };
    for (const [index, [kind, ask]] of Object.entries(kinds).entries()) {
      const headers = { 'CF-Connecting-IP': `192.0.2.${index}` };
      // Five, since the limiter's window may turn over meanwhile.
      const responses = [];
      for (let n = 0; n < 5; n++) responses.push(await ask(n, headers));
      const refused = responses.find(({ status }) => status === 429);
      expect([refused.headers.get('Retry-After'), await refused.text()]).toEqual(['60', expect.stringContaining(kind)]);
      expect((await ask(9, { 'CF-Connecting-IP': '192.0.2.99' })).ok).toBe(true);
      if (index) expect((await ask(0, headers)).status).toBe(200);
    }
  });

  test('the defaults let a client open sixty series at once', async () => {
    const { gateway, ids, path } = await withMinuteSeries({ series: 60 }, { rateLimits: undefined });
    const routes = ids.flatMap((id) => [path(0, 1, '', id), path(0, 1, '.svg', id), `/api/v1/timeseries/${id}`]);
    const statuses = await Promise.all(routes.map(async (route) => (await gateway.request(route)).status));
    expect(new Set(statuses)).toEqual(new Set([200]));
  });
});
