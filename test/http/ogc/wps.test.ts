import { createHash } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { startGateway, type TestGateway } from '../../support/gateway.ts';
import { EXCEPTION, exception, hrefOf, ogcClient } from '../../support/ogc.ts';
import { ogcContract } from '../../support/ogc-contract.ts';

let demo: Awaited<ReturnType<typeof startDemo>>;
let gateway: TestGateway;
const { root, post, start, until, run } = ogcClient(() => gateway, '1');
const sha256 = (text) => createHash('sha256').update(text).digest();

beforeAll(async () => {
  demo = await startDemo();
  const url = `${demo.url}/wps`;
  gateway = await startGateway({
    wps: [
      { id: '1', url },
      { id: 'direct', url, proxyOutputs: false, allowedInputOrigins: [] },
      { id: 'down', url: `${demo.url}/nothing`, name: 'Unreachable' },
    ],
  });
});
afterAll(() => Promise.all([gateway.stop(), demo.stop()]));

describe('the contract on WPS 2.0', () => ogcContract(() => gateway, '1'));

describe('discovery', () => {
  it('links to every service, and has a landing page for one that is down', async () => {
    const { links } = await gateway.json('/ogc');
    expect((await gateway.json(links.find(({ title }) => title === 'down').href)).title).toBe('Unreachable');
    expect(await exception(gateway.request('/ogc/down/processes'))).toMatchObject({ status: 502 });
  });

  it('pages through the processes', async () => {
    const whole = await gateway.json(`${root}/processes`);
    const pages = [];
    for (let url = `${root}/processes?limit=3`; url; url = hrefOf(pages.at(-1), 'next'))
      pages.push(await gateway.json(url));
    expect(pages.map(({ processes }) => processes.length)).toEqual([3, 3, 1]);
    expect(pages.flatMap(({ processes }) => processes)).toEqual(whole.processes);
    expect(await gateway.json(hrefOf(pages[2], 'prev'))).toEqual(pages[1]);
  });

  it.each(['0', '10001', '1.5', 'ten', '', '1&limit=2'])('refuses limit=%s', async (limit) => {
    expect(await exception(gateway.request(`${root}/processes?limit=${limit}`))).toMatchObject({
      status: 400,
      locator: 'limit',
    });
  });

  it.each([
    ['/ogc/1/processes/other', `${EXCEPTION}no-such-process`],
    ['/ogc/1/jobs/1', `${EXCEPTION}no-such-job`],
    ['/ogc/1/jobs', 'NotFound'],
    ['/ogc/other/', 'NoSuchService'],
    ['/ogc/other/conformance', 'NoSuchService'],
    ['/ogc/other/api', 'NoSuchService'],
  ])('has no %s', async (path, type) => {
    expect(await exception(gateway.request(path))).toMatchObject({ status: 404, type });
  });
});

describe('execution', () => {
  it('runs a process that is only asynchronous as a job, unasked', async () => {
    const { processes } = await gateway.json(`${root}/processes`);
    expect(processes.find(({ id }) => id === 'digest').jobControlOptions).toEqual(['async-execute', 'dismiss']);
    const response = await post('digest', { inputs: { data: 'abc' } });
    expect([response.status, response.headers.get('Preference-Applied')]).toEqual([201, null]);
    const job = response.headers.get('Location');
    await until(job, 'successful');
    expect(Buffer.from(await (await gateway.request(`${job}/results`)).bytes())).toEqual(sha256('abc'));
  });

  it('takes and gives base64', async () => {
    const data = { value: Buffer.from('Łódź').toString('base64'), encoding: 'base64', mediaType: 'text/csv' };
    expect(await run('async', 'digest', { data })).toEqual({
      sha256: { value: sha256('Łódź').toString('base64'), mediaType: 'application/octet-stream', encoding: 'base64' },
    });
  });

  it("gives the server's own links where outputs are not proxied", async () => {
    const outputs = { sha256: { transmissionMode: 'reference' } };
    const { href } = (await ogcClient(() => gateway, 'direct').run('async', 'digest', { data: 'abc' }, outputs)).sha256;
    expect(new URL(href).origin).toBe(demo.url);
    expect(Buffer.from(await (await fetch(href)).bytes())).toEqual(sha256('abc'));
  });

  it('holds links to the allowed origins', async () => {
    const body = { inputs: { data: { href: `${demo.url}/wps` } } };
    expect(await exception(ogcClient(() => gateway, 'direct').post('digest', body))).toMatchObject({
      status: 400,
      locator: 'data',
    });
  });

  it.each([
    [{ seconds: 0 }, 'seconds'],
    [{ inputs: [{ id: 'seconds', value: 0 }] }, 'inputs'],
    [{ response: 'json' }, 'response'],
    [{ outputs: { other: {} } }, 'other'],
    [{ outputs: { slept: { transmissionMode: 'link' } } }, 'transmissionMode'],
    [{ subscriber: { successUri: 'x' } }, 'callbacks'],
  ])('refuses %j', async (body, cause) => {
    expect(await exception(post('sleep', body))).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
  });

  it('keeps a job to its service, and its id out of the log', async () => {
    const job = await start('echo', { inputs: { text: 'a' } });
    await until(job, 'successful');
    expect((await gateway.request(job.replace('/ogc/1/', '/ogc/direct/'))).status).toBe(404);
    expect(await exception(gateway.request(`${job}/results/other`))).toMatchObject({ type: 'NoSuchOutput' });
    expect(gateway.logs.join()).toContain(job.split('/').pop().slice(0, 8));
    expect(gateway.logs.join()).not.toContain(job.split('/').pop());
  });

  it('lets descriptions be cached, but nothing of a job', async () => {
    const job = await start('echo', { inputs: { text: 'a' } });
    await until(job, 'successful');
    const caching = async (url) => (await gateway.request(url)).headers.get('Cache-Control');
    expect(await caching(`${root}/processes/echo`)).toMatch(/max-age=[1-9]/);
    for (const path of ['', '/results', '/results/text']) expect(await caching(job + path)).toBe('no-store');
  });
});

describe('keys and rate limits', () => {
  it('guard executions, in the error shape of the standard', async () => {
    const guarded = await startGateway(
      { wps: [{ id: '1', url: `${demo.url}/wps` }], apiKeys: ['key'] },
      { rateLimits: { WEIR_LIMIT_EXECUTE: 1 } },
    );
    try {
      const send = (headers) => guarded.post(`${root}/processes/echo/execution`, { inputs: { text: 'a' } }, headers);
      expect((await guarded.request(`${root}/processes`)).status).toBe(200);
      expect(await exception(send({}))).toMatchObject({ status: 401, title: 'Unauthorized' });
      const statuses = [];
      // Three, since the limit's minute may end between two.
      for (let count = 0; count < 3; count++) statuses.push((await send({ Authorization: 'Bearer key' })).status);
      expect(statuses[0]).toBe(200);
      expect(statuses).toContain(429);
    } finally {
      await guarded.stop();
    }
  });
});
