import { createHash } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startGateway, type TestGateway } from '../../support/gateway.ts';
import { refusal, SERVICES, tamisClient } from '../../support/tamis.ts';
import { tamisContract } from '../../support/tamis-contract.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

let demo;
let gateway: TestGateway;
const { processes, post, run, start } = tamisClient(() => gateway, '1');
const plain = tamisClient(() => gateway, 'plain.v2');

beforeAll(async () => {
  demo = await startWatchedDemo();
  gateway = await startGateway({
    sos: [{ id: 'reservoir', url: `${demo.url}/sos` }],
    wps: [
      { id: 1, url: `${demo.url}/wps`, filterTimeSeriesRequests: true },
      { id: 'plain.v2', name: 'Plain', url: `${demo.url}/wps`, proxyOutputs: false, processes: ['echo', 'centroid'] },
    ],
  });
});
afterAll(() => Promise.all([gateway.stop(), demo.stop()]));

describe("the demo's WPS 2.0", () => {
  tamisContract(() => gateway, '1');

  it.each(['sync', 'async'])('runs an async-only process for a %s request, and serves its bytes', async (mode) => {
    const digest = createHash('sha256').update('Łódź\n').digest();
    const { sha256: link } = await run(mode, 'digest', { data: 'Łódź\n' });
    expect(Buffer.from(await (await gateway.request(link)).bytes())).toEqual(digest);
    const inline = await run(mode, 'digest', { data: 'Łódź\n' }, [{ id: 'sha256', transmission: 'value' }]);
    expect(inline).toEqual({ sha256: digest.toString('base64') });
  });

  it('refuses a character that XML cannot carry', async () => {
    expect(await refusal(post('echo', { text: 'a\u0000' }, false))).toMatchObject({ status: 400, locator: 'text' });
  });

  it('forwards a dismissal', async () => {
    const job = await start('sleep', { seconds: 30 });
    demo.asked.length = 0;
    const response = await gateway.request(job, { method: 'DELETE' });
    expect([response.status, await response.text()]).toEqual([200, '']);
    await vi.waitUntil(() => demo.asked.some((url) => url.searchParams.get('request') === 'Dismiss'));
  });
});

describe('services', () => {
  it('are listed, each under its own URL', async () => {
    const response = await gateway.request(SERVICES);
    expect(response.headers.get('Content-Type')).toBe('application/json;charset=UTF-8');
    const list = await response.json();
    expect(list.map(({ id }) => id)).toEqual(['1', 'plain.v2', 'local']);
    const url = `${gateway.url}${SERVICES}/plain.v2/`;
    expect(list[1]).toEqual({ id: 'plain.v2', label: 'Plain', type: 'WPS', url, contact: expect.any(String) });
    expect(await gateway.json(url)).toEqual(list[1]);
  });

  it('expose only the configured processes', async () => {
    expect((await gateway.json(plain.processes)).map(({ id }) => id)).toEqual(['echo', 'centroid']);
    expect(await refusal(gateway.request(`${plain.processes}/sleep`))).toMatchObject({ status: 404 });
    expect(await refusal(plain.post('sleep', {}, true))).toMatchObject({ status: 404, code: 'NoSuchProcess' });
  });

  it("give the WPS's own links when outputs are not proxied", async () => {
    const { centroid } = await plain.run('sync', 'centroid', { geometry: { type: 'Point', coordinates: [1, 2] } });
    expect(centroid.startsWith(`${demo.url}/wps/results/`)).toBe(true);
  });

  it("do not know each other's jobs", async () => {
    const job = await start('echo', { text: 'hi' });
    expect((await gateway.request(job.replace('/1/', '/plain.v2/'))).status).toBe(404);
  });
});

describe('requests', () => {
  const send = (body, type = 'application/json', query = '') =>
    gateway.request(`${processes}/echo${query}`, { method: 'POST', headers: { 'Content-Type': type }, body });

  it('start a job unless told otherwise, and let a page read its address', async () => {
    const { status, headers } = await send('\ufeff{"inputs":[{"id":"text","value":"hi","extra":1}],"more":2}');
    expect(status).toBe(201);
    expect(headers.get('Location')).toMatch(new RegExp(`^${gateway.url}${processes}/echo/jobs/[\\da-f-]{36}$`));
    expect(headers.get('Access-Control-Allow-Origin')).toBe('*');
    expect(headers.get('Access-Control-Expose-Headers')).toContain('Location');
    expect((await gateway.request(`${headers.get('Location')}/`)).headers.get('Cache-Control')).toBe('no-store');
  });

  it.each(['?format=json', '?outputformat=json', '/'])('may end in %s', async (ending) => {
    expect((await gateway.json(`${processes}/echo${ending}`)).id).toBe('echo');
  });

  it.each([
    ['{"inputs":', 'body'],
    ['', 'body'],
    ['[]', 'body'],
    ['{"inputs":{"text":"hi"}}', 'inputs'],
    ['{"inputs":[{"id":"text"}]}', 'inputs[0].value'],
    ['{"inputs":[{"id":"text","value":"a"}],"outputs":[{"id":"nope"}]}', 'nope'],
    ['{"inputs":[{"id":"text","value":"a"}],"outputs":[{"id":"text"},{"id":"text"}]}', 'text'],
    ['{"inputs":[{"id":"text","value":"\\ud800"}]}', 'text'],
  ])('with the body %j get 400, and reach no server', async (body, locator) => {
    await gateway.json(`${processes}/echo`);
    demo.asked.length = 0;
    expect(await refusal(send(body))).toMatchObject({ status: 400, locator });
    expect(demo.asked.filter(({ pathname, search }) => pathname === '/wps' && !search)).toEqual([]);
  });

  it('get 415 for a body that is not JSON, and 400 for an unclear sync-execute or format', async () => {
    expect(await refusal(send('<Execute/>', 'text/xml'))).toMatchObject({ status: 415 });
    expect(await refusal(send('{}', undefined, '?sync-execute=1'))).toMatchObject({
      status: 400,
      locator: 'sync-execute',
    });
    expect(await refusal(gateway.request(`${processes}?format=xml`))).toMatchObject({ status: 400, locator: 'format' });
  });

  it.each([
    `${SERVICES}/2`,
    `${processes}/nope`,
    `${processes}/%E0%A4`,
    `${processes}/echo/jobs`,
    `${processes}/echo/jobs/7`,
    `${processes}/echo/jobs/${crypto.randomUUID()}/outputs`,
  ])('for something unknown get 404 (%#)', async (path) => {
    expect(await refusal(gateway.request(path))).toMatchObject({ status: 404 });
  });
});

describe("the URL of one of the gateway's own series", () => {
  let series;
  beforeAll(async () => {
    series = `${gateway.url}/api/v1/timeseries/${(await gateway.json('/api/v1/timeseries'))[0].id}`;
  });

  it.each(['sync', 'async'])('gives a %s process the very values that getData has', async (mode) => {
    const url = `${series}/getData?timespan=2024-03-01T00:00:00Z/P2D`;
    const values = (await gateway.json(url)).values.flatMap(({ value }) => value ?? []);
    const { count, mean, table } = await run(mode, 'series-summary', { url });
    expect(Number(count)).toBe(values.length);
    expect(Number(mean)).toBeCloseTo(values.reduce((sum, value) => sum + value) / values.length, 9);
    const csv = await gateway.request(table);
    expect(csv.headers.get('Content-Type')).toMatch(/^text\/csv/);
    expect(await csv.text()).toMatch(/^day,count,.*\n2024-03-01,/);
  });

  it('is rewritten as a reference too', async () => {
    demo.observations();
    await run('sync', 'digest', { data: `${series}/getData?timespan%3DPT1H/2020-03-01` });
    expect(demo.observations().join()).toContain('2020-03-01T00');
  });

  it('passes untouched where rewriting is off', async () => {
    const text = `${series}/getData?timespan=PT1H/now`;
    expect((await plain.run('sync', 'echo', { text })).text).toBe(text);
  });

  it.each(['x/getData', '/getData?timespan=yesterday', '/getData?timespan=2024-02-01/2024-01-01'])(
    'gets 400 when it ends in %s',
    async (ending) => {
      expect(await refusal(post('echo', { text: series + ending }, true))).toMatchObject({
        status: 400,
        locator: 'text',
      });
    },
  );
});
