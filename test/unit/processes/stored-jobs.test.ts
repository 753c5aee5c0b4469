import { afterAll, afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { JobRunner } from '../../../src/processes/jobs/runner.ts';
import { WpsClient } from '../../../src/wps/client.ts';
import { durableStorage } from '../../support/durable-storage.ts';
import { result, started, startMockWps, statusInfo, succeeded, withStatus } from '../../support/mock-wps.ts';

const mock = await startMockWps();
afterAll(() => mock.stop());
beforeEach(() => void vi.spyOn(console, 'warn').mockReturnValue());
afterEach(() => vi.useRealTimers());

// Format 1, as deployed gateways hold it. These values must never be edited: add a new format beside them.
const CREATED = 1_790_000_000_000;
const ADDRESS = { serviceId: '1', processId: 'run', jobId: '0b9f6c1e-3d52-4a8e-9c47-5f1e2d7a8b90' };
const JOB = {
  ...ADDRESS,
  status: 'running',
  progress: 30,
  created: CREATED,
  started: CREATED,
  updated: CREATED,
  requestedOutputs: [{ id: 'out', transmission: 'value' }],
  preferences: {},
};
const ENDED = { ...JOB, progress: undefined, finished: CREATED };
const OUTPUTS =
  '[{"id":"out","kind":"reference","href":"https://wps.example/7","format":{"mediaType":"text/csv"}},{"id":"out","kind":"literal","value":"4","uom":"m"},{"id":"out","kind":"complex","value":"YQ==","format":{"encoding":"base64"}},{"id":"out","kind":"bbox","corners":[1,2,3,4],"crs":"EPSG:4326"}]';
const EXECUTION =
  '{"process":{"id":"run","title":"Run","inputs":[],"outputs":[],"modes":["sync"],"transmissions":["value"],"native":{"version":"1.0.0","canDismiss":false}},"inputs":[{"id":"text","kind":"literal","value":"frozen"}],"outputs":[{"id":"out","transmission":"value"}],"mode":"sync"}';

/** A job's object as it wakes up a second after the record was written. */
function opened(record, texts = {}) {
  vi.useFakeTimers({ toFake: ['Date'], now: CREATED + 1000 });
  const storage = durableStorage();
  storage.kv.put('job', { format: 1, attempts: 1, ...record });
  storage.sql.exec('CREATE TABLE texts (name TEXT, part INTEGER, text TEXT, PRIMARY KEY (name, part))');
  for (const [name, text] of Object.entries(texts)) {
    storage.sql.exec('INSERT INTO texts VALUES (?, 0, ?), (?, 9, ?)', name, text.slice(0, 9), name, text.slice(9));
  }
  const wps = mock.add();
  const config = loadConfig({ wps: [wps.settings] });
  const backend = new WpsClient(config.wps[0], config);
  const runner = new JobRunner(storage, { backendOf: () => backend, settings: config.jobs, limits: config.limits });
  return { runner, storage, wps };
}
const polling = (wps) => ({ job: JOB, phase: 'polling', handle: { statusLocation: `${wps.url}/status` } });
const FORTY_TWO = { job: { status: 'successful' }, outputs: [{ id: 'out', value: '42' }] };

describe('a job in format 1', () => {
  it('gives its outputs', async () => {
    const job = { ...ENDED, status: 'successful' };
    const { runner } = opened({ job, phase: 'finished' }, { outputs: OUTPUTS });
    expect(await runner.results(ADDRESS)).toEqual({ job, outputs: JSON.parse(OUTPUTS) });
  });

  it('gives its failure', async () => {
    const failure = { status: 500, exceptions: [{ code: 'NoApplicableCode', locator: 'text', texts: ['Dry'] }] };
    const { runner } = opened({ job: { ...ENDED, status: 'failed', failure }, phase: 'finished' });
    expect((await runner.status(ADDRESS)).failure).toEqual(failure);
  });

  it('is polled to its end on a WPS 1.0.0', async () => {
    const server = mock.add();
    server.answer({ status: succeeded() });
    const { runner } = opened(polling(server));
    await runner.alarm();
    expect(await runner.results(ADDRESS)).toMatchObject(FORTY_TWO);
  });

  it('is polled to its end, and dismissed, on a WPS 2.0', async () => {
    const { runner, wps } = opened({ job: JOB, phase: 'polling', handle: { jobId: 'job 7', canDismiss: true } });
    wps.answer({ GetStatus: statusInfo('Succeeded'), GetResult: result(), Dismiss: statusInfo('Dismissed') });
    await runner.alarm();
    expect(await runner.results(ADDRESS)).toMatchObject(FORTY_TWO);
    await runner.dismiss(ADDRESS);
    await vi.waitUntil(() => wps.asked('Dismiss')[0]?.url.searchParams.get('jobId') === 'job 7');
  });

  it('is executed if it was only queued, and once however often the alarm rings', async () => {
    const { runner, wps } = opened({ job: JOB, phase: 'queued', attempts: 0 }, { execution: EXECUTION });
    wps.answer({ Execute: succeeded() });
    await Promise.all([runner.alarm(), runner.alarm()]);
    await runner.alarm();
    expect(await runner.results(ADDRESS)).toMatchObject(FORTY_TWO);
    expect(wps.asked('Execute').map(({ body }) => body.includes('>frozen<'))).toEqual([true]);
  });

  it('is not executed if it may have been', async () => {
    const { runner, wps } = opened({ job: JOB, phase: 'executing' }, { execution: EXECUTION });
    await runner.alarm();
    expect((await runner.status(ADDRESS)).failure.exceptions[0].code).toBe('JobInterrupted');
    expect(wps.asked('Execute')).toEqual([]);
  });

  it('leaves nothing in storage when it has expired', async () => {
    const { runner, storage } = opened({ job: { ...ENDED, status: 'successful' }, phase: 'finished' });
    await runner.alarm();
    expect([storage.isEmpty(), storage.alarm]).toEqual([false, CREATED + 86_400_000]);
    vi.setSystemTime(storage.alarm);
    await runner.alarm();
    expect([storage.isEmpty(), storage.alarm]).toEqual([true, undefined]);
  });
});

it('names a job of a later format as such, and leaves it alone', async () => {
  const { runner, storage } = opened({ format: 2 });
  await expect(runner.status(ADDRESS)).rejects.toMatchObject({ code: 'UnknownJobFormat' });
  expect(storage.isEmpty()).toBe(false);
});

describe('polling', () => {
  it('waits as long as Retry-After asks, whoever wants the status', async () => {
    const server = mock.add();
    server.answer({ status: withStatus(429, '', { 'Retry-After': '5' }) });
    const { runner, storage } = opened(polling(server));
    await runner.alarm();
    expect(storage.alarm).toBe(CREATED + 6000);
    vi.setSystemTime(CREATED + 5999);
    await runner.status(ADDRESS);
    expect(server.asked('status')).toHaveLength(1);
  });

  it('slows down, and outlasts an outage of hours', async () => {
    const server = mock.add();
    server.answer({ status: started(30) });
    const { runner, storage } = opened(polling(server));
    const ringUntil = async (seconds) => {
      for (; Date.now() < CREATED + seconds * 1000; vi.setSystemTime(storage.alarm)) await runner.alarm();
    };
    await ringUntil(600);
    expect(server.asked('status').length).toBeLessThan(30);
    server.answer({ status: withStatus(503) });
    await ringUntil(7200);
    server.answer({ status: succeeded() });
    await runner.alarm();
    expect(await runner.results(ADDRESS)).toMatchObject(FORTY_TWO);
  });
});
