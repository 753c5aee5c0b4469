import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { newestWorkerd } from '../../../bench/measure.ts';
import { generateDataset } from '../../../demo/data/generated.ts';
import { startGateway } from '../../support/gateway.ts';
import { startMinuteSeries, withMinuteSeries } from '../../support/minute-series.ts';
import { exceptionReport } from '../../support/sos.ts';
import { connectionReset, startWatchedDemo } from '../../support/watched-demo.ts';

const never = () => new Promise(() => {});
const bodyOf = async (answer) => (await answer()).text();

/** Sends the right answer as far as `mark`, and then whatever `next` gives. */
const continued = (mark, next) => async (_, answer) => {
  const whole = await bodyOf(answer);
  async function* body() {
    yield Buffer.from(whole.slice(0, whole.indexOf(mark)));
    for (;;) yield Buffer.from(await next());
  }
  return new Response(ReadableStream.from(body()));
};
const endless = (mark, filler) => continued(mark, () => filler.repeat(5000));
const withStatus =
  (status, headers = {}) =>
  async () =>
    new Response('Sorry', { status, headers });

const FAULTS = [
  ['no answer', 504, /gave no answer/, never],
  ['a stall mid-body', 504, /stalled/, continued('</swe:values>', never)],
  ['a reset', 502, /cannot be reached/, connectionReset],
  ['a reset mid-body', 502, /broke mid-answer/, continued('</swe:values>', () => sleep(50).then(connectionReset))],
  ['cut-off XML', 502, /cut off/, async (_, answer) => new Response((await bodyOf(answer)).slice(0, -300))],
  ['an empty body', 502, /empty/, async () => new Response('')],
  ['HTML with 200', 502, /HTML page titled "Sign in"/, async () => new Response('<html><title>Sign in</title><br>')],
  ['an exception with 200', 502, /Disk on fire/, async () => new Response(exceptionReport('X', 'Disk on fire'))],
  ['HTTP 500', 502, /HTTP 500/, withStatus(500)],
  ['HTTP 429', 502, /HTTP 429/, withStatus(429, { 'Retry-After': '7' })],
  ['HTTP 503', 502, /HTTP 503/, withStatus(503, { 'Retry-After': '7' })],
  ['endless values', 502, /limit on values/, endless('</swe:values>', '@@2020-01-01T00:00:00Z,1')],
  ['an endless row', 502, /not separated/, endless('</swe:values>', '1')],
  ['endless elements', 502, /limit on markup/, endless('<om:result ', '<a/>')],
  ['endless white space', 502, /limit of \d+ bytes/, endless('<om:result ', '          ')],
];

describe('a fault of the SOS', () => {
  let scene;
  beforeAll(async () => {
    scene = await startMinuteSeries({
      limits: { upstreamTimeoutSeconds: 2, valuesPerRequest: 10_000, upstreamBytes: 5_000_000 },
      cache: { historySeconds: 0, recentSeconds: 0 },
    });
  });
  afterAll(() => scene.stop());

  test.each(FAULTS.map((each, index) => [...each, 10 * index]))(
    '%s gives %i or stale values, and then the service resumes',
    async (name, status, cause, fault, from) => {
      const { demo, gateway, path, truth } = scene;
      const read = async (start) => {
        const response = await gateway.request(path(start, start + 1));
        return { response, body: await response.json(), stale: response.headers.get('Weir-Stale') };
      };
      await read(from);
      demo.fault = fault;
      const [stored, failed] = await Promise.all([read(from), read(from + 5)]);
      demo.fault = undefined;
      expect([stored.stale, stored.body.values]).toEqual(['values', truth(from, from + 1)]);
      expect(failed.body).toMatchObject({ statusCode: status, userMessage: expect.stringMatching(cause) });
      expect(failed.response.headers.get('Cache-Control')).toBe('no-store');
      expect(failed.response.headers.get('Retry-After')).toBe(/429|503/.test(name) ? '7' : null);

      expect(await read(from + 5)).toMatchObject({ stale: null, body: { values: truth(from + 5, from + 6) } });
    },
  );

  test('that passes is retried', async () => {
    const { demo, gateway, path, truth } = scene;
    const answers = [withStatus(503), connectionReset];
    demo.fault = (_, answer) => (answers.shift() ?? answer)();
    demo.observations();
    expect((await gateway.json(path(500, 501))).values).toEqual(truth(500, 501));
    expect(demo.observations()).toHaveLength(3);
  });

  test('a refused connection', async () => {
    await scene.demo.stop();
    const response = await scene.gateway.request(scene.path(600, 601));
    expect([response.status, (await response.json()).userMessage]).toEqual([502, expect.stringMatching(/refused/)]);
  });
});

test('the series of one SOS share its bound on concurrency', async () => {
  const { demo, gateway, ids, path } = await withMinuteSeries({ series: 12, limits: { upstreamConcurrency: 3 } });
  let [open, most] = [0, 0];
  demo.fault = async (_, answer) => {
    most = Math.max(most, ++open);
    await sleep(150);
    open--;
    return answer();
  };
  await Promise.all(ids.map((id) => gateway.json(path(0, 1, '', id))));
  expect(most).toBeLessThanOrEqual(3);
});

test('a gateway that is killed mid-harvest keeps its catalogue, and finishes the harvest', async () => {
  const stateFolder = mkdtempSync(join(tmpdir(), 'weir-'));
  const [small, grown] = await Promise.all(
    [2, 5].map((series) => startWatchedDemo({ dataset: generateDataset({ stations: series, series, values: 10 }) })),
  );
  const start = () =>
    startGateway({ sos: [{ id: 's', url: `${small.url}/sos` }], cache: { metadataSeconds: 1 } }, { stateFolder });
  let gateway = await start();
  onTestFinished(async () => {
    await Promise.all([gateway, small, grown].map((server) => server.stop()));
    rmSync(stateFolder, { recursive: true });
  });
  const count = async () => (await gateway.json('/api/v1/timeseries')).length;
  const asGrown = ({ url }) => fetch(url.replace(small.url, grown.url));
  expect(await count()).toBe(2);

  small.asked.length = 0;
  const isLate = (url) => String(url).includes('GetFeatureOfInterest');
  small.fault = (request) => (isLate(request.url) ? never() : asGrown(request));
  await expect
    .poll(async () => (await count()) && small.asked.some(isLate), { timeout: 30_000, interval: 200 })
    .toBe(true);
  process.kill(newestWorkerd(), 'SIGKILL');
  await gateway.stop();

  gateway = await start();
  expect(await count()).toBe(2);
  small.fault = asGrown;
  await expect.poll(count, { timeout: 55_000, interval: 200 }).toBe(5);
});
