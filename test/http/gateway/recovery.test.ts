import { describe, expect, test, vi } from 'vitest';
import { coveragePath, ncssCsv, range } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { startMinuteSeries } from '../../support/minute-series.ts';
import { accepted, linked, succeeded } from '../../support/mock-wps.ts';
import { startServer } from '../../support/server.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

// A server that recovers, but never answers on its old connections. The limits are the defaults, so a request that
// waited for such a connection would end in 504. The unit tests of the connections hold the ten seconds.

vi.setConfig({ maxConcurrency: 12 });
const PLACES = 6;
const PATIENTLY = { timeout: 25_000 };
const never = () => new Promise(() => {});

describe.concurrent.each([
  ['gave no answer', undefined],
  ['stalled mid-body', never],
  ['trickled', () => new Promise((resolve) => setTimeout(resolve, 200, ' '))],
])('a server that %s', (_, next) => {
  test('as an SOS serves those who waited and those who come', async ({ onTestFinished }) => {
    const { demo, gateway, path, truth, stop } = await startMinuteSeries();
    onTestFinished(stop);
    let hung = 0;
    demo.fault = async (_, answer) => {
      const start = (await (await answer()).text()).split('</swe:values>')[0];
      hung++;
      async function* body() {
        for (let text = start; ; text = await next()) yield Buffer.from(text);
      }
      return next ? new Response(ReadableStream.from(body())) : never();
    };
    const read = async (from) =>
      expect((await gateway.json(path(from, from + 1))).values).toEqual(truth(from, from + 1));
    const waiting = range(1, PLACES + 2).map((index) => read(10 * index));
    await vi.waitUntil(() => hung >= PLACES, PATIENTLY);
    demo.fault = undefined;
    await Promise.all([...waiting, read(10), read(500)]);
  });

  test('as a THREDDS serves those who waited', async ({ onTestFinished }) => {
    const body = ncssCsv([['2000-07-01T00:00:00Z', 12.5]]);
    const server = await startServer(async (_, response) => {
      if (server.requests.length > PLACES) return response.end(body);
      for (let text = body.slice(0, -2); next && !response.destroyed; text = await next()) response.write(text);
    });
    const gateway = await startGateway({ coverages: [{ id: 'tas', type: 'ncss', url: server.url, variable: 'tas' }] });
    onTestFinished(() => Promise.all([gateway.stop(), server.stop()]));
    const valueAt = async (x) => (await gateway.json(coveragePath('tas', { coords: `POINT(${x} 1)` })))[0].value;
    expect(await Promise.all(range(1, PLACES + 2).map(valueAt))).toEqual(Array(PLACES + 2).fill(12.5));
  });
});

describe.concurrent('a WPS', async () => {
  const { scene, gateway } = await wpsScenes();
  const stall = (_, response) => void response.write(succeeded().slice(0, 200));

  const polled = scene();
  test('whose status stalled finishes the job', async () => {
    polled.answer({ Execute: accepted(`${polled.url}/status`), status: stall });
    const job = await polled.start('run');
    await vi.waitUntil(() => polled.asked('status').length, PATIENTLY);
    polled.answer({ status: succeeded() });
    await expect.poll(async () => (await polled.status(job)).Status, PATIENTLY).toBe('Successful');
  });

  for (const isSync of [true, false]) {
    const wps = scene();
    test(`on which every ${isSync ? 'synchronous' : 'asynchronous'} Execute hangs takes new ones`, async () => {
      wps.answer({ Execute: stall });
      let ended = 0;
      for (const _ of range(1, PLACES)) wps.post('run', {}, isSync).then(() => ended++, never);
      await vi.waitUntil(() => wps.asked('Execute').length === PLACES, PATIENTLY);
      wps.answer({ Execute: succeeded() });
      for (const _ of range(1, 3)) expect(await wps.run(isSync ? 'sync' : 'async', 'run')).toEqual({ out: '42' });
      expect([ended, wps.asked('Execute').length]).toEqual([0, PLACES + 3]);
    });
  }

  const serving = scene();
  test('on which every download stalled serves new ones', async () => {
    const open = [];
    const file = (_, response) => void (open.push(response) && response.write('x'.repeat(5000)));
    serving.answer({ Execute: linked(`${serving.url}/file`), file });
    const { out } = await serving.run('sync', 'run');
    const stalled = await Promise.all(range(1, PLACES).map(() => gateway().request(out)));
    serving.answer({ file: 'a,b' });
    expect(await (await gateway().request(out)).text()).toBe('a,b');
    expect(open.filter(({ destroyed }) => !destroyed)).toHaveLength(PLACES);
    await Promise.all(stalled.map(({ body }) => body.cancel()));
  });
});
