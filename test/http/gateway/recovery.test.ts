import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { coveragePath, ncssCsv, range } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { startMinuteSeries } from '../../support/minute-series.ts';
import { accepted, inTurn, linked, succeeded } from '../../support/mock-wps.ts';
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

  const slow = scene();
  test('that is only slow to accept loses no Execute to the spare', async () => {
    slow.answer({ Execute: () => sleep(10_000, succeeded()) });
    await Promise.all(range(1, PLACES + 2).map(() => slow.start('run')));
    expect(slow.asked('Execute')).toHaveLength(PLACES + 2);
  });

  const relapsing = scene();
  test('on which a download hangs on the spare too serves it, and new ones', async () => {
    const file = (_, response) => void response.write('x'.repeat(5000));
    relapsing.answer({ Execute: linked(`${relapsing.url}/file`), file });
    const { out } = await relapsing.run('sync', 'run');
    const stalled = await Promise.all(range(1, PLACES).map(() => gateway().request(out)));
    relapsing.answer({ file: inTurn(() => {}, 'a,b') });
    const unlucky = gateway().request(out);
    await vi.waitUntil(() => relapsing.asked('file').length > PLACES, PATIENTLY);
    expect(await (await gateway().request(out)).text()).toBe('a,b');
    expect(relapsing.asked('file')).toHaveLength(PLACES + 2);
    await Promise.all(stalled.map(({ body }) => body.cancel()));
    expect(await (await unlucky).text()).toBe('a,b');
  });

  const crowded = scene();
  test('on which jobs hang keeps the spare for clients who wait', async () => {
    crowded.answer({ Execute: () => {} });
    await Promise.all(range(1, PLACES + 2).map(() => crowded.start('sync-only')));
    await vi.waitUntil(() => crowded.asked('Execute').length === PLACES, PATIENTLY);
    await sleep(9000);
    crowded.answer({ Execute: succeeded() });
    expect(await crowded.run('sync', 'run')).toEqual({ out: '42' });
  });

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

describe.concurrent('a long answer that stalls gives up its memory', async () => {
  const limits = { valuesAtOnce: 1 };

  test('to its own second try, from an SOS', async ({ onTestFinished }) => {
    const { demo, gateway, path, truth, stop } = await startMinuteSeries({ limits });
    onTestFinished(stop);
    demo.fault = async (_, answer) => {
      demo.fault = undefined;
      const start = (await (await answer()).text()).slice(0, -1000);
      return new Response(new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from(start)) }));
    };
    expect((await gateway.json(path(0, 1600))).values).toEqual(truth(0, 1600));
  });

  const { scene } = await wpsScenes({ limits });
  const [trickling, sound] = [scene(), scene()];
  test('to another WPS, and its job still finishes', async () => {
    const out = 'x'.repeat(1_000_000);
    const whole = succeeded().replace('42', out);
    async function trickle(_, response) {
      for (let text = whole.slice(0, -300); !response.destroyed; text = await sleep(200, 'x')) response.write(text);
    }
    trickling.answer({ Execute: accepted(`${trickling.url}/status`), status: inTurn(trickle, whole) });
    sound.answer({ Execute: whole });
    const job = trickling.run('async', 'run');
    await vi.waitUntil(() => trickling.asked('status').length, PATIENTLY);
    await sleep(500);
    expect(await Promise.all([sound.run('sync', 'run'), job])).toEqual([{ out }, { out }]);
  });
});
