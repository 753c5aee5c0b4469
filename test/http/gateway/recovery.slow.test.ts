import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { coveragePath, ncssCsv, range } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { startMinuteSeries } from '../../support/minute-series.ts';
import { accepted, inTurn, linked, succeeded } from '../../support/mock-wps.ts';
import { startServer } from '../../support/server.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

// A server that recovers, but never answers on its old connections, serves again within the timeout.

const PERMITS = 2;
const limits = { upstreamConcurrency: PERMITS, upstreamTimeoutSeconds: 3 };
const PATIENTLY = { timeout: 25_000 };
const never = () => new Promise(() => {});

describe.concurrent.each([
  ['gave no answer', false],
  ['stalled mid-body', true],
])('a server that %s', (_, hasBegun) => {
  test('as an SOS serves those who waited', async ({ onTestFinished }) => {
    const { demo, gateway, path, truth, stop } = await startMinuteSeries({ limits });
    onTestFinished(stop);
    let hung = 0;
    demo.fault = async (_, answer) => {
      const start = Buffer.from((await (await answer()).text()).split('</swe:values>')[0]);
      hung++;
      return hasBegun ? new Response(new ReadableStream({ start: (body) => body.enqueue(start) })) : never();
    };
    const unlucky = range(1, PERMITS).map((index) => gateway.request(path(10 * index, 10 * index + 1)));
    await vi.waitUntil(() => hung >= PERMITS, PATIENTLY);
    demo.fault = undefined;
    await sleep(1500);
    expect((await gateway.json(path(500, 501))).values).toEqual(truth(500, 501));
    await Promise.all(unlucky);
  });

  test('as a THREDDS serves those who waited, and is asked nothing twice', async ({ onTestFinished }) => {
    const body = ncssCsv([['2000-07-01T00:00:00Z', 12.5]]);
    const server = await startServer(async (_, response) => {
      if (server.requests.length > PERMITS) response.end(body);
      else if (hasBegun) response.write(body.slice(0, -2));
    });
    const coverages = [{ id: 'tas', type: 'ncss', url: server.url, variable: 'tas' }];
    const gateway = await startGateway({ coverages, limits });
    onTestFinished(() => Promise.all([gateway.stop(), server.stop()]));
    const statusAt = async (x) => (await gateway.request(coveragePath('tas', { coords: `POINT(${x} 1)` }))).status;
    const unlucky = range(1, PERMITS).map(statusAt);
    await vi.waitUntil(() => server.requests.length === PERMITS, PATIENTLY);
    await sleep(1500);
    expect(await Promise.all([...unlucky, statusAt(9)])).toEqual([504, 504, 200]);
    expect(server.requests).toHaveLength(PERMITS + 1);
  });
});

describe.concurrent('a WPS', async () => {
  const { scene, gateway } = await wpsScenes({ limits });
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
      const unlucky = range(1, PERMITS).map(async () => (await wps.post('run', {}, isSync)).status);
      await vi.waitUntil(() => wps.asked('Execute').length === PERMITS, PATIENTLY);
      wps.answer({ Execute: succeeded() });
      await sleep(1500);
      expect(await wps.run(isSync ? 'sync' : 'async', 'run')).toEqual({ out: '42' });
      expect([await Promise.all(unlucky), wps.asked('Execute').length]).toEqual([[504, 504], PERMITS + 1]);
    });
  }

  const serving = scene();
  test('on which every download stalled serves new ones', async () => {
    const file = (_, response) => void response.write('x'.repeat(5000));
    serving.answer({ Execute: linked(`${serving.url}/file`), file });
    const { out } = await serving.run('sync', 'run');
    const stalled = await Promise.all(range(1, PERMITS).map(() => gateway().request(out)));
    serving.answer({ file: 'a,b' });
    await sleep(1500);
    expect(await (await gateway().request(out)).text()).toBe('a,b');
    await Promise.allSettled(stalled.map(({ body }) => body.cancel()));
  });
});

describe.concurrent('a long answer that stalls gives up its memory', async () => {
  const limits = { valuesAtOnce: 1, upstreamTimeoutSeconds: 12 };

  // Memory is shared only within an isolate.
  const { scene } = await wpsScenes({ limits }, { isOneIsolate: true });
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
