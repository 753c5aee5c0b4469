import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { request } from 'node:https';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runCommand, scratchFolder, startDev, WEIR } from '../support/command.ts';
import { freePort, startNginx } from '../support/proxies.ts';
import { startRealUpstreams } from '../support/real-upstreams.ts';
import { resultsOf, startJob, startServe } from '../support/serve.ts';

const upstreams = await startRealUpstreams();
const SLOW = { timeout: 900_000 };
const FIRST_RELEASE = '3d5a897';
const INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];
const MANUAL = readFileSync('docs/self-hosting.md', 'utf8');

const blockOf = (language) => MANUAL.split(`\`\`\`${language}\n`)[1].split('```')[0];

async function succeeds(command, cwd, variables = {}) {
  const { status, stdout, stderr } = await runCommand(command, cwd, variables);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** Packs the files that `copy` puts in a folder, and gives the tarball. */
async function packed(copy) {
  const folder = scratchFolder();
  execFileSync('sh', ['-c', `${copy} | tar -x -C "$0"`, folder]);
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  return join(folder, (await succeeds(['npm', 'pack', '--silent'], folder)).trim().split('\n').at(-1));
}

test("systemd accepts the manual's unit", async () => {
  // It checks that the program exists, so that of the checkout stands in.
  const unit = blockOf('ini').replace('/srv/weir/node_modules/.bin/weir', resolve('bin/weir.js'));
  const verify = (text) =>
    runCommand(['systemd-analyze', 'verify', './weir.service'], scratchFolder({ 'weir.service': text }));
  expect(await verify(unit)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect((await verify(unit.replace('KillMode=mixed', 'KillMode=mild'))).stderr).toContain('mild');
});

test("behind the manual's nginx block it passes its check, and each client has its own rate limit", SLOW, async () => {
  const port = await freePort();
  const externalUrl = `https://127.0.0.1:${port}`;
  const settings = {
    externalUrl,
    sos: [{ id: 's', url: `${upstreams}/sos` }],
    protect: 'all',
    apiKeys: ['api-key'],
    adminKeys: ['admin-key'],
  };
  const folder = scratchFolder({ 'weir.json': JSON.stringify(settings) });
  const server = await startServe([...WEIR, 'serve', '--port', '0', '--trust-proxy', '127.0.0.1'], folder);
  const [certificate, key] = ['fullchain.pem', 'privkey.pem'].map((name) => join(folder, name));
  const subject = ['-subj', '/CN=127.0.0.1', '-addext', 'subjectAltName=IP:127.0.0.1'];
  await succeeds(
    ['openssl', 'req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', certificate, ...subject],
    folder,
  );
  const block = blockOf('nginx')
    .replace('127.0.0.1:8787', new URL(server.url).host)
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replace(/\/etc\/ssl\/water\.example\/(\w+\.pem)/g, (_, name) => `"${join(folder, name)}"`);
  const nginx = await startNginx(port, block);
  onTestFinished(nginx.stop);

  const check = [...WEIR, 'check', externalUrl, '--key', 'api-key', '--admin-key', 'admin-key'];
  const report = await succeeds(check, folder, { NODE_EXTRA_CA_CERTS: certificate });
  expect(report).toMatch(
    /6 series.*Values +25 values.*gzip.*Links +start.*WebSocket +the latest.*echo ran.*Purge +ts_/s,
  );

  const execute = async (localAddress, claimed) => {
    const headers = { Authorization: 'Bearer api-key', 'X-Forwarded-For': claimed, 'CF-Connecting-IP': claimed };
    const options = { method: 'POST', ca: readFileSync(certificate), localAddress, headers };
    const [response] = await once(
      request(`${externalUrl}/ogc/local/processes/none/execution`, options).end(),
      'response',
    );
    return response.resume().statusCode;
  };
  // 120 a minute are allowed, and a new minute may begin meanwhile.
  let allowed = 0;
  while (allowed < 400 && (await execute('127.0.0.2', `192.0.2.${allowed % 250}`)) !== 429) allowed++;
  expect(allowed).toBeGreaterThanOrEqual(120);
  expect(allowed).toBeLessThan(400);
  expect(await execute('127.0.0.3', '127.0.0.2')).toBe(404);
});

test(
  "a project of the first release keeps its jobs and ids through an update, and through the manual's backup",
  SLOW,
  async () => {
    const project = scratchFolder({ 'package.json': '{}' });
    await succeeds([...INSTALL, await packed(`git archive ${FIRST_RELEASE}`)], project);
    await succeeds(['npx', 'weir', 'init', '.', '--sos', `${upstreams}/sos`, '--wps', `${upstreams}/wps`], project);
    await succeeds(INSTALL, project);
    const weir = join(project, 'node_modules/.bin/weir');
    const state = join(project, '.weir/state');

    const released = await startDev([weir, 'dev', '--port', '0', '--state', state], project);
    const old = { json: (path) => released.json(path).then((body) => (body.status ? Promise.reject(body) : body)) };
    const series = await released.json('/api/v1/timeseries');
    const week = `/api/v1/timeseries/${series[0].id}/getData?timespan=2024-02-01/P7D`;
    const values = await released.json(week);
    expect(values.values).toHaveLength(169);
    const finished = [
      await startJob(released.url, 'local', 'echo', { literalInput: 'Łódź' }),
      await startJob(released.url, '1', 'echo', { text: '東京' }),
    ];
    const results = await Promise.all(finished.map((job) => resultsOf(old, job)));
    expect(results).toMatchObject([{ literalOutput: 'Łódź' }, { text: '東京' }]);
    const running = await startJob(released.url, '1', 'sleep', { seconds: 20 });
    await expect.poll(async () => (await released.json(running)).progress, { timeout: 30_000 }).toBeGreaterThan(0);
    await released.stop();

    await succeeds(
      [...INSTALL, await packed('git ls-files -co --exclude-standard | tar -c --ignore-failed-read -T -')],
      project,
    );
    await succeeds(['npm', 'run', 'typecheck'], project);
    await succeeds(['npm', 'run', 'deploy', '--', '--dry-run'], project);
    async function expectAllKept(server) {
      expect(await Promise.all(finished.map((job) => server.json(`${job}/results`)))).toEqual(results);
      expect(await resultsOf(server, running)).toMatchObject({ slept: 20 });
      expect((await server.json('/api/v1/timeseries')).map(({ id }) => id)).toEqual(series.map(({ id }) => id));
      expect(await server.json(week)).toEqual(values);
    }
    const updated = await startServe([weir, 'serve', '--port', '0'], project);
    await expectAllKept(updated);
    expect(await succeeds([weir, 'check', updated.url], project)).toContain('Nothing failed');
    expect(await resultsOf(updated, await startJob(updated.url, '1', 'echo', { text: 'new' }))).toMatchObject({
      text: 'new',
    });
    await updated.stop();

    // A character beyond Latin-1 would make every start slower.
    expect(readFileSync(join(state, 'bundle/worker.js'), 'utf8').match(/.{0,40}[\u0100-\uffff]/)).toBeNull();

    const [backUp, restore] = MANUAL.match(/^tar .*/gm).map((line) => line.replace(/\/var\/(backups|lib)\//g, ''));
    const machine = scratchFolder();
    symlinkSync(state, join(machine, 'weir'));
    await succeeds(['sh', '-c', backUp], machine);
    for (const folder of [join(machine, 'weir'), state]) rmSync(folder, { recursive: true });
    mkdirSync(join(machine, 'weir'));
    await succeeds(['sh', '-c', restore], machine);
    await expectAllKept(await startServe([weir, 'serve', '--port', '0', '--state', join(machine, 'weir')], project));
  },
);
