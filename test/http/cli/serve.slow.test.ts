import { execFileSync } from 'node:child_process';
import { on, once } from 'node:events';
import { globSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { sweep } from '../../../src/cli/serve/sweep.ts';
import { runCommand, scratchFolder, WEIR } from '../../support/command.ts';
import { freePort, send } from '../../support/proxies.ts';
import { resultsOf, runtimeOf, SERVE, serveMirror, startJob, startServe } from '../../support/serve.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

const SLOW = { timeout: 400_000 };
let demo;

beforeAll(async () => {
  demo = await startWatchedDemo({ dataset: generateDataset({ stations: 2, series: 2, values: 5000 }) });
});
afterAll(() => demo.stop());

const settingsWith = (own) =>
  JSON.stringify({ sos: [{ id: 's', url: `${demo.url}/sos` }], cache: { patienceSeconds: 30 }, ...own });
const echo = (server, duration = 0) => startJob(server.url, 'local', 'echo', { literalInput: 'kept', duration });
const valuesPath = async (server, day = 1) =>
  `/api/v1/timeseries/${(await server.json('/api/v1/timeseries'))[0].id}/getData?timespan=2020-01-0${day}/P1D`;

test('it needs settings, and never falls back on the demo', async () => {
  expect(await runCommand(SERVE, scratchFolder())).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no weir.json'),
  });
  const server = await startServe(SERVE, scratchFolder({ 'weir.json': '{}' }));
  expect(await server.json('/api/v1/services')).toEqual([]);
  await server.logs('request', 2);
  expect(server.printed.stdout).not.toContain('compile cache');
});

test('it compresses and logs, passes its own check, and keeps its folder to itself', SLOW, async () => {
  const folder = scratchFolder({ 'weir.json': settingsWith({ adminKeys: ['admin-key'] }) });
  const server = await startServe(SERVE, folder);
  const url = server.url + (await valuesPath(server));
  const [plain, packed] = [await send(url), await send(url, { headers: { 'Accept-Encoding': 'gzip' } })];
  expect(String(gunzipSync(packed.bytes))).toBe(plain.text);
  expect(packed.bytes.length).toBeLessThan(plain.bytes.length / 4);
  expect([plain.headers.vary, packed.headers.etag]).toEqual(['Accept, Accept-Encoding', `W/${plain.headers.etag}`]);
  expect((await send(url, { headers: { 'If-None-Match': packed.headers.etag } })).status).toBe(304);
  const linesOf = ({ headers }) => server.events('request').filter(({ id }) => id === headers['x-request-id']);
  await vi.waitFor(() => expect(linesOf(packed)).toMatchObject([{ status: 200, time: expect.any(String) }]), 10_000);

  for (const path of [
    '/cdn-cgi/local/scheduled',
    '/cdn-cgi/handler/scheduled',
    '/cdn-cgi/local/explorer',
    '/json/list',
  ])
    expect(await send(server.url + path)).toMatchObject({ status: 404, text: expect.stringContaining('"NotFound"') });
  const tooLarge = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: ' '.repeat(11e6) };
  const execute = (init) => fetch(`${server.url}/ogc/local/processes/echo/execution`, init);
  for (let count = 0; count < 10; count++) expect((await execute(tooLarge)).status).toBe(413);
  const large = JSON.stringify({ inputs: { literalInput: 'x'.repeat(3e6) }, response: 'document' });
  expect((await (await execute({ ...tooLarge, body: large })).json()).literalOutput).toHaveLength(3e6);
  expect(await server.logs('cron')).toMatchObject({ outcome: 'ok' });

  const check = (...flags) => runCommand([...WEIR, 'check', server.url, ...flags], folder);
  const passed = await check('--admin-key', 'admin-key');
  expect(passed.stdout).toMatch(
    /Health +ok.*Following +s: .*List +2 series.*then in \d+ ms \(hit in memory\).*PNG +800 × 500.*gzip.*WebSocket.*Job +echo ran.*Purge +ts_.*Nothing failed/s,
  );
  expect(passed.status).toBe(0);
  expect(await check('--admin-key', 'wrong-key')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/FAILED +Purge: HTTP 401.*\n +To fix .*--admin-key/),
  });

  expect(await runCommand(SERVE, folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Another server'),
  });
  await server.stop();
  expect(await check()).toMatchObject({ status: 1, stdout: expect.stringMatching(/FAILED +Health: No answer/) });
});

test('the check finds a WPS that has never answered, and tells a proxy from the gateway', SLOW, async () => {
  const wps = [{ id: 'w', url: `http://127.0.0.1:${await freePort()}/wps` }];
  const server = await startServe(SERVE, scratchFolder({ 'weir.json': JSON.stringify({ wps }) }));
  expect(await runCommand([...WEIR, 'check', server.url], '.')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/FAILED +Processes: HTTP 502: .*\n +To fix .*servers behind the gateway/),
  });

  const proxy = createServer((_, response) => response.writeHead(502).end('<h1>Bad Gateway</h1>'));
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const { stdout } = await runCommand([...WEIR, 'check', `http://127.0.0.1:${proxy.address().port}`], '.');
  expect(stdout).toMatch(/HTTP 502, from a proxy\n +To fix .*that the gateway runs/);
});

test('a reload, a dead runtime, a killed server and a stop lose no job and no request', SLOW, async () => {
  const folder = scratchFolder({ 'weir.json': settingsWith() });
  const server = await startServe(SERVE, folder);
  const reload = (settings) => {
    writeFileSync(join(folder, 'weir.json'), settings);
    process.kill(server.pid, 'SIGHUP');
  };
  const title = async () => /<title>(.*)<\/title>/.exec((await send(server.url)).text)[1];
  const job = await echo(server, 3000);

  reload(settingsWith({ explorer: { title: 'Second' } }));
  while (!server.events('reloaded').length) await server.json('/api/v1/services');
  expect(await title()).toBe('Second');
  reload('{"sos": 5}');
  expect((await server.logs('reload-failed')).message).toMatch(/sos.*old settings stay/);
  expect(await title()).toBe('Second');

  // A change that is taken back while it is being loaded.
  const replaced = runtimeOf(server.pid);
  reload(settingsWith({ explorer: { title: 'Withdrawn' } }));
  await vi.waitFor(() => expect(runtimeOf(server.pid)).not.toBe(replaced), 60_000);
  reload(settingsWith({ explorer: { title: 'Second' } }));
  await server.logs('reloaded', 3);
  expect(await title()).toBe('Second');

  process.kill(server.workerd(), 'SIGKILL');
  await server.logs('runtime-died');
  expect(await title()).toBe('Second');

  const orphan = server.workerd();
  process.kill(server.pid, 'SIGKILL');
  await vi.waitFor(() => expect(() => process.kill(orphan, 0)).toThrow('ESRCH'), 30_000);
  writeFileSync(join(folder, 'weir.json'), settingsWith());
  const next = await startServe(SERVE, folder);
  expect(await resultsOf(next, job)).toEqual({ literalOutput: 'kept' });

  const path = await valuesPath(next, 2);
  demo.fault = async (_, answer) => {
    demo.fault = undefined;
    process.kill(next.pid, 'SIGTERM');
    await next.logs('stopping');
    await sleep(500);
    return answer();
  };
  expect((await next.json(path)).values).toHaveLength(1441);
  expect(await next.ended).toEqual([0, null]);
});

test('the Worker gets WebSockets, the cron trigger, and a client address that no client chose', SLOW, async () => {
  const folder = scratchFolder({ 'weir.json': '{}', '.dev.vars': '' });
  const server = await serveMirror(folder, '--trust-proxy', '127.0.0.2');
  const claims = {
    'CF-Connecting-IP': '192.0.2.1',
    'X-Forwarded-For': '192.0.2.2, 192.0.2.3',
    'X-Real-IP': '192.0.2.4',
    'MF-CF-Blob': '{"clientIp":"192.0.2.5"}',
    Connection: 'close, CF-Connecting-IP',
  };
  const seen = async (localAddress) => (await send(server.url, { headers: claims, localAddress })).text;
  expect(await seen('127.0.0.1')).toContain('"cf-connecting-ip":"127.0.0.1"');
  expect(await seen('127.0.0.1')).not.toContain('192.0.2');
  expect(await seen('127.0.0.2')).toContain('"cf-connecting-ip":"192.0.2.3"');
  const chunked = { method: 'DELETE', headers: { 'Transfer-Encoding': 'chunked' }, body: 'text' };
  expect(JSON.parse((await send(server.url, chunked)).text).body).toBe('text');
  await server.prints(/"event":"runtime","message":"Fired by \*\/15/);

  expect((await send(server.url, { headers: { Host: 'a:b:c' } })).status).toBe(400);

  // Settings that only the Worker finds fault with.
  writeFileSync(join(folder, '.dev.vars'), 'FAULT=Broken.');
  process.kill(server.pid, 'SIGHUP');
  expect((await server.logs('reload-failed')).message).toBe('Broken. The old settings stay in force.');
  expect((await send(server.url)).status).toBe(200);

  const socket = new WebSocket(`${server.url.replace('http', 'ws')}/socket`);
  const messages = on(socket, 'message');
  const next = async () => (await messages.next()).value[0].data;
  expect(await next()).toBe('Hello 127.0.0.1');
  // Longer than an idle connection to the runtime is kept.
  await sleep(6000);
  socket.send('é'.repeat(100_000));
  expect((await next()) === 'é'.repeat(100_000)).toBe(true);
  const upgrade = {
    Connection: 'Upgrade',
    Upgrade: 'websocket',
    'Sec-WebSocket-Version': 13,
    'Sec-WebSocket-Key': `${'a'.repeat(22)}==`,
  };
  expect(await send(`${server.url}/closed`, { headers: upgrade })).toMatchObject({ status: 401, text: 'No key' });

  process.kill(server.pid, 'SIGTERM');
  await once(socket, 'close');
  expect(await server.ended).toEqual([0, null]);
});

test('the files of expired jobs, series and samples are removed, and no others', SLOW, async () => {
  const { coverages } = demoSettings(demo.url);
  const sos = [{ id: 's', url: `${demo.url}/sos`, follow: 'none' }];
  const settings = settingsWith({ sos, coverages, jobs: { keepSeconds: 2 }, cache: { unusedSeconds: 2 } });
  const folder = scratchFolder({ 'weir.json': settings });
  const state = join(folder, '.weir/state');
  const server = await startServe(SERVE, folder);
  const path = await valuesPath(server);
  const values = await server.json(path);
  await server.json('/api/v2/coverages/time-series/tas?coords=POINT(7.4%2051.1)');
  await echo(server);
  const running = await echo(server, 60_000);
  await fetch(`${server.url}/ogc/local/jobs/${crypto.randomUUID()}`);

  const counts = () =>
    ['do/*-Job/*.sqlite', 'do/*-ValueStore/*.sqlite', 'cache/*/blobs/*'].map(
      (pattern) => globSync(pattern, { cwd: state }).filter((name) => !name.endsWith('metadata.sqlite')).length,
    );
  await vi.waitFor(() => expect(counts().map(Boolean)).toEqual([true, true, true]), 10_000);
  // The server sweeps once a minute.
  await vi.waitFor(() => sweep(state).then(() => expect(counts()).toEqual([1, 0, 0])), {
    timeout: 55_000,
    interval: 1000,
  });
  expect((await server.json(running)).status).toBe('running');
  expect(await server.json(`${path}&again`)).toEqual(values);
  expect(globSync('kv/*/blobs/*', { cwd: state })).not.toEqual([]);
});

test('while the disk is full the gateway says so, and afterwards its job goes on', SLOW, async () => {
  const folder = scratchFolder({ 'weir.json': settingsWith() });
  const { bavail, bsize } = statfsSync(folder);
  const limit = Math.floor((bavail * bsize) / 2 ** 20) - 500;
  const server = await startServe([...SERVE, '--min-free-mb', String(limit)], folder);
  const job = await echo(server, 4000);
  execFileSync('fallocate', ['--length', '1000M', join(folder, 'filler')]);
  await server.logs('disk-full');
  await expect(echo(server)).rejects.toThrow(/^507 .*disk is full/);
  rmSync(join(folder, 'filler'));
  await server.logs('disk-has-room');
  expect(await resultsOf(server, job)).toEqual({ literalOutput: 'kept' });
});
