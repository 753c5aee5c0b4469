// How the server, the runtime and the reader of the log get on when one of them stalls.

import { globSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startLocalGateway, WORKER_NAME } from '../../../src/cli/local-gateway.ts';
import { cronWorker } from '../../../src/cli/serve/cron.ts';
import { runCommand, scratchFolder, startCommand } from '../../support/command.ts';
import { send } from '../../support/proxies.ts';
import { mirror, resultsOf, runtimeOf, SERVE, serveMirror, startJob, startServe } from '../../support/serve.ts';

const SLOW = { timeout: 400_000 };

test('the cron trigger fires while the Worker floods the log', SLOW, async () => {
  const server = await serveMirror(scratchFolder({ 'weir.json': '{}', '.dev.vars': 'BUSY=yes' }));
  expect(await server.logs('cron')).toMatchObject({ outcome: 'ok' });
  expect(server.events('runtime').length).toBeGreaterThan(400);
  expect((await send(server.url)).status).toBe(200);
});

test("the cron trigger cannot be fired through Miniflare's own port", async () => {
  const trigger = cronWorker(WORKER_NAME);
  const gateway = await startLocalGateway({ settings: Buffer.from('{}'), variables: {}, port: 0, trigger, onLog() {} });
  onTestFinished(gateway.stop);
  const { origin } = await gateway.miniflare.ready;
  const statusOf = async (path, headers) => (await send(origin + path, { headers })).status;
  const override = { 'MF-Route-Override': trigger.name };
  expect(await statusOf('/cdn-cgi/local/scheduled')).toBe(404);
  expect(await statusOf('/', override)).toBe(404);
  expect(await statusOf('/', { ...override, Authorization: trigger.bindings.SECRET })).toBe(200);
});

test('a reload while the command loads does not end it', async () => {
  const hook = `require('node:module').registerHooks({ resolve(name, context, next) {
    if (name === './serve.ts' && !process.send) process.kill(process.pid, 'SIGHUP');
    return next(name, context);
  } });`;
  const folder = scratchFolder({ 'weir.json': '{}', 'hook.cjs': hook });
  const server = await startServe(SERVE, folder, { NODE_OPTIONS: '--require ./hook.cjs' });
  expect(await server.json('/api/v1/services')).toEqual([]);
});

test('signals are heeded while the code is bundled, and while the runtime hangs in its start', SLOW, async () => {
  const temporary = scratchFolder();
  const folder = scratchFolder({ 'weir.json': '{}' });
  const bundles = () => globSync('weir-*', { cwd: temporary });
  const server = startCommand(mirror(folder), '.', { TMPDIR: temporary });
  await vi.waitUntil(() => bundles().length, { timeout: 60_000, interval: 10 });
  process.kill(server.pid, 'SIGHUP');
  await server.prints(/"event":"reloaded","isChanged":false/);
  expect(bundles()).toEqual([]);
  await server.stop();

  const starting = startCommand(SERVE, folder);
  const runtime = await vi.waitFor(() => runtimeOf(starting.pid) ?? Promise.reject(), {
    timeout: 60_000,
    interval: 10,
  });
  process.kill(runtime, 'SIGSTOP');
  process.kill(starting.pid, 'SIGTERM');
  expect(await starting.ended).toEqual([0, null]);
  expect(starting.printed).toEqual({ stdout: expect.stringMatching(/^{"event":"stopping".*\n$/), stderr: '' });
});

test('a slow reader of the log gets every line or their count, and holds up no request', SLOW, async () => {
  const server = await serveMirror(scratchFolder({ 'weir.json': '{}' }));
  const written = () => server.events('runtime').filter(({ message }) => message.startsWith('xxx')).length;
  const dropped = () => server.events('log-dropped').reduce((sum, { lines }) => sum + lines, 0);
  const write = async (thousands) => {
    for (let count = 0; count < thousands; count++) expect((await send(`${server.url}/log`)).status).toBe(200);
  };
  server.stdout.pause();
  await write(16);
  await sleep(2000);
  server.stdout.resume();
  await server.logs('log-dropped');
  await vi.waitFor(() => expect(written() + dropped()).toBe(16_000), 30_000);

  server.stdout.pause();
  await write(2);
  process.kill(server.pid, 'SIGTERM');
  await sleep(2000);
  server.stdout.resume();
  expect(await server.ended).toEqual([0, null]);
  expect([written() + dropped(), server.events('stopping').length]).toEqual([18_000, 1]);
});

test('it keeps serving when the reader of its log has gone', SLOW, async () => {
  const server = await startServe(SERVE, scratchFolder({ 'weir.json': '{}' }));
  server.stdout.destroy();
  await server.json('/health');
  await server.prints(/The log cannot be written/);
  expect(await resultsOf(server, await startJob(server.url, 'local', 'echo', { literalInput: 'kept' }))).toEqual({
    literalOutput: 'kept',
  });
  await server.stop();
  expect([await server.ended, server.printed.stderr.match(/cannot be written/g).length]).toEqual([[0, null], 1]);
});

test('a runtime that hangs is started again, and one that is idle or pauses is not', SLOW, async () => {
  const folder = scratchFolder({ 'weir.json': '{}' });
  const server = await serveMirror(folder, '--max-hang-seconds', '6');
  const first = server.workerd();
  // Together these are longer than the limit.
  for (let pause = 0; pause < 3; pause++) {
    process.kill(first, 'SIGSTOP');
    await sleep(2500);
    process.kill(first, 'SIGCONT');
    await sleep(1500);
  }
  expect([server.workerd(), server.events('runtime-hung')]).toEqual([first, []]);

  expect(await send(`${server.url}/endless`)).toMatchObject({ status: 503, headers: { 'retry-after': '2' } });
  expect((await server.logs('runtime-hung')).message).toContain('not answered for 6 s');
  await server.logs('runtime-restarted');
  expect((await send(server.url)).status).toBe(200);

  process.kill(server.workerd(), 'SIGSTOP');
  await server.logs('runtime-restarted', 2);
  expect((await send(server.url)).status).toBe(200);
  // The killed runtimes have left no temporary files.
  expect(globSync('.weir/state/runtime-tmp/miniflare-*', { cwd: folder })).toHaveLength(1);

  expect(await runCommand([...SERVE, '--max-hang-seconds', '0'], folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--max-hang-seconds: must be'),
  });
});
