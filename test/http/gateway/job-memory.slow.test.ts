import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startGateway } from '../../support/gateway.ts';
import { startMinuteSeries } from '../../support/minute-series.ts';
import { linked, startMockWps, succeeded } from '../../support/mock-wps.ts';
import { byId, refusal, tamisClient } from '../../support/tamis.ts';

// With valuesAtOnce at 1, whoever holds anything holds all. Each test keeps the room taken until it lets go, so what
// is refused and what waits does not depend on the machine's speed.

const LARGE = 'x'.repeat(600_000);
const BUSY = { status: 503, code: 'Busy' };
const EVENTUALLY = { timeout: 30_000 };
let scene, mock, wps, gateway;
const local = tamisClient(() => gateway, 'local');
const remote = tamisClient(() => gateway, 'mock0');

beforeAll(async () => {
  mock = await startMockWps();
  wps = mock.add();
  wps.answer({ file: LARGE });
  scene = await startMinuteSeries(
    {
      wps: mock.settings(),
      local: { allowedInputOrigins: [mock.url] },
      limits: { valuesAtOnce: 1, upstreamTimeoutSeconds: 2, processSeconds: 5, requestBytes: 20_000_000 },
    },
    { isOneIsolate: true },
  );
  gateway = scene.gateway;
});
afterAll(() => Promise.all([scene.stop(), mock.stop()]));

/** Asks again after a 503, as a client does, since the last holder lets go a moment after its answer has ended. */
const served = (ask) =>
  vi.waitUntil(async () => {
    const response = await ask();
    return response.status === 200 ? response : void (await response.text());
  }, EVENTUALLY);

describe('while a client is slow to take a large result', { timeout: 60_000 }, () => {
  // More than a socket's buffer takes.
  const text = 'x'.repeat(16_000_000);
  let job, stalled;
  beforeAll(async () => {
    job = await local.start('echo', { literalInput: text });
    await local.until(job, 'Successful');
  }, 60_000);
  async function stall() {
    stalled = await served(() => gateway.request(`${job}/outputs/literalOutput/content`));
    onTestFinished(() => stalled.body.cancel());
  }

  test('large results get 503, small ones are served, and the large follow once it has left', async () => {
    await stall();
    const paths = [`${job}/outputs`, `/ogc/local/jobs/${job.split('/').at(-1)}/results`];
    for (const { status, headers, body } of await Promise.all(paths.map((path) => gateway.request(path)))) {
      await body.cancel();
      expect([status, headers.get('Retry-After')]).toEqual([503, '5']);
    }
    expect((await local.status(job)).Status).toBe('Successful');
    for (const mode of ['sync', 'async'])
      expect(await local.run(mode, 'echo', { literalInput: 'small' })).toEqual({ literalOutput: 'small' });

    await stalled.body.cancel();
    const { literalOutput } = byId(await (await served(() => gateway.request(paths[0]))).json());
    expect(literalOutput === text).toBe(true);
  });

  test('a large linked input gets 503, and so do the large outputs of a synchronous run', async () => {
    await stall();
    const body = { inputs: { literalInput: { href: `${wps.url}/file` } } };
    expect((await gateway.post('/ogc/local/processes/echo/execution', body)).status).toBe(503);

    wps.answer({ Execute: succeeded(`<wps:Data><wps:LiteralData>${LARGE}</wps:LiteralData></wps:Data>`) });
    const text = expect.stringContaining('The process has run');
    expect(await refusal(remote.post('run', {}, true))).toMatchObject({ ...BUSY, text });

    wps.answer({ Execute: linked(`${wps.url}/file`) });
    const inDocument = () => gateway.post('/ogc/mock0/processes/sync-only/execution', { response: 'document' });
    expect((await inDocument()).status).toBe(503);

    await stalled.body.cancel();
    expect(await (await served(inDocument)).text()).toContain(LARGE);
    const echoed = await served(() => gateway.post('/ogc/local/processes/echo/execution', body));
    expect(await echoed.text()).toContain(LARGE);
  });
});

test('while a large job runs, accepted jobs wait however long it takes, and others get 503', async () => {
  const series = `${gateway.url}${scene.path(1, 1600)}`;
  await (await served(() => gateway.request(series))).text();
  const executes = (mark) => wps.asked('Execute').filter(({ body }) => body.includes(mark)).length;
  const finish = Promise.withResolvers();
  wps.answer({ Execute: () => finish.promise });
  const first = await remote.start('sync-only', { text: `first${LARGE}` });
  await vi.waitUntil(() => executes('first'), EVENTUALLY);
  wps.answer({ Execute: succeeded() });

  const queued = await remote.start('sync-only', { text: `queued${LARGE}` });
  const dismissed = await remote.start('sync-only', { text: `dismissed${LARGE}` });
  const reading = await local.start('series-statistics', { series });
  await local.until(reading, 'Running');
  // Together these take longer than a request waits, and than a process may run.
  expect(await refusal(remote.post('run', { text: `refused${LARGE}` }, true))).toMatchObject(BUSY);
  expect(await refusal(remote.post('run', { text: `refused${LARGE}` }, false))).toMatchObject(BUSY);
  expect(await refusal(local.post('series-statistics', { series }, true))).toMatchObject(BUSY);
  expect(await remote.run('async', 'sync-only', { text: 'small' })).toEqual({ out: '42' });
  expect([(await remote.status(queued)).Status, (await local.status(reading)).Status]).toEqual(['Accepted', 'Running']);
  expect((await gateway.request(dismissed, { method: 'DELETE' })).status).toBe(200);

  finish.resolve(succeeded());
  for (const job of [first, queued]) await remote.until(job, 'Successful');
  expect(byId(await gateway.json((await local.until(reading, 'Successful')).Outputs)).count).toBe('95941');
  expect(['first', 'queued', 'dismissed', 'refused'].map(executes)).toEqual([1, 1, 0, 0]);
}, 90_000);

test('large runs that share an isolate with their requests take turns, and every character arrives', async () => {
  const own = await startGateway({ limits: { valuesAtOnce: 1, upstreamTimeoutSeconds: 600 } });
  onTestFinished(own.stop);
  const { run } = tamisClient(() => own, 'local');
  // Of two texts that differ by one in length, one has a surrogate pair wherever it is cut.
  const texts = ['', 'a', 'ö"', 'ö"\\'].map((start) => start + '🌊'.repeat(400_000));
  const echoes = ['sync', 'async'].flatMap((mode) =>
    texts.map(async (text) => (await run(mode, 'echo', { literalInput: text })).literalOutput === text),
  );
  expect(await Promise.all(echoes)).toEqual(Array(8).fill(true));
}, 60_000);
