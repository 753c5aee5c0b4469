import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { bundleWorker } from '../../../scripts/bundle.ts';
import { startGateway } from '../../support/gateway.ts';
import { startServer } from '../../support/server.ts';
import { refusal, tamisClient } from '../../support/tamis.ts';

const stateFolder = mkdtempSync(join(tmpdir(), 'weir-runs-'));
let bundleFolder, files, gateway;
const { processes, post, start, status, run, until } = tamisClient(() => gateway, 'local');

async function restart(settings = {}) {
  await gateway?.stop();
  const usual = { allowedInputOrigins: [files.url], limits: { jobOutputBytes: 1_000_000 } };
  gateway = await startGateway({ ...usual, ...settings }, { bundleFolder, stateFolder });
}

async function startWaiting(process, milliseconds) {
  const job = await start(process, { milliseconds });
  await vi.waitUntil(async () => (await status(job)).Progress === 40, { timeout: 10_000 });
  return job;
}

async function failureOf(job) {
  return refusal(gateway.request((await until(job, 'Failed')).Exceptions));
}

beforeAll(async () => {
  bundleFolder = bundleWorker('test/fixtures/processes/worker.ts', 'build/test-processes');
  files = await startServer(({ url }, response) => response.end(url.pathname === '/long' ? 'x'.repeat(2000) : 'abc'));
  await restart();
});
afterAll(async () => {
  await Promise.all([gateway?.stop(), files?.stop()]);
  rmSync(stateFolder, { recursive: true });
});

it('aborts a run that is dismissed', async () => {
  const job = await startWaiting('wait', 50_000);
  expect((await gateway.request(job, { method: 'DELETE' })).status).toBe(200);
  await vi.waitUntil(() => gateway.logs.includes('aborted wait 50000'), { timeout: 10_000 });
  expect((await gateway.request(job)).status).toBe(404);
});

it.each([
  ['bug', 'The process "faulty" failed.'],
  ['explained', 'The model did not converge.'],
  ['forgets', 'The output "done" cannot be written.'],
  ['wrong', 'The output "done" cannot be written.'],
  ['huge', 'The outputs are larger than the limit of 1000000 bytes.'],
])('fails safely: %s', async (how, text) => {
  expect(await refusal(post('faulty', { how }, true))).toMatchObject({ status: 500, text });
  expect(await failureOf(await start('faulty', { how }))).toMatchObject({ text });
});

it("logs a process's own error", async () => {
  await post('faulty', { how: 'bug' }, true);
  await vi.waitUntil(() => gateway.logs.some((line) => /process-failed.*hunter2/.test(line)), { timeout: 10_000 });
});

it('applies maximumMegaBytes to values and to links', async () => {
  expect(await run('sync', 'measure', { note: `${files.url}/short` })).toEqual({ length: '3' });
  for (const note of ['é'.repeat(600), `${files.url}/long`]) {
    const text = 'The input "note" must be no larger than 0.001 MB.';
    expect(await refusal(post('measure', { note }, false))).toMatchObject({ status: 400, locator: 'note', text });
  }
});

it('carries bytes as base64, and fetches them as they are', async () => {
  expect(await run('sync', 'reverse', { data: 'AP+A' })).toEqual({ data: 'gP8A' });
  expect(await run('sync', 'reverse', { data: `${files.url}/short` })).toEqual({ data: btoa('cba') });
});

it('keeps no job for a process that stores nothing', async () => {
  expect(await refusal(post('reverse', { data: 'AP+A' }, false))).toMatchObject({
    status: 400,
    code: 'StorageNotSupported',
  });
});

it("serves a deployment's own backend", async () => {
  expect(await tamisClient(() => gateway, 'elsewhere').run('async', 'double', { n: 21 })).toEqual({ n: '42' });
});

it('picks a run up again after a restart, or fails it with the reason', async () => {
  const once = await startWaiting('wait-once', 50_000);
  const repeatable = await startWaiting('wait', 3000);
  await restart();
  expect(await failureOf(once)).toMatchObject({ code: 'JobInterrupted', text: expect.stringMatching(/restarted/) });
  const { Outputs } = await until(repeatable, 'Successful');
  expect((await gateway.json(Outputs)).result).toEqual([{ ID: 'done', value: 'yes' }]);
});

it('follows its settings: a time limit, the processes to expose, and by default no origin', async () => {
  await restart({
    allowedInputOrigins: undefined,
    limits: { processSeconds: 0.2 },
    local: { processes: ['wait', 'measure'] },
  });
  expect(await failureOf(await start('wait', { milliseconds: 40_000 }))).toMatchObject({ code: 'ProcessTimeout' });
  await vi.waitUntil(() => gateway.logs.includes('aborted wait 40000'), { timeout: 10_000 });
  expect((await gateway.json(processes)).map(({ id }) => id)).toEqual(['wait', 'measure']);
  const fetched = files.requests.length;
  expect(await refusal(post('measure', { note: `${files.url}/short` }, true))).toMatchObject({ status: 400 });
  expect(files.requests).toHaveLength(fetched);
});
