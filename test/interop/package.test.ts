import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runCommand, scratchFolder, startDev } from '../support/command.ts';
import { startRealUpstreams } from '../support/real-upstreams.ts';

const upstreams = await startRealUpstreams();
const SLOW = { timeout: 900_000 };
const INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

const OWN_ENTRY = `import { ColumnsBuilder, createGateway, type SeriesSource } from 'weir-gateway';
import * as own from './own.ts';
import settings from '../weir.json';

const named = (identifier: string) => ({ identifier });
const source: SeriesSource = {
  id: 'own',
  catalogue: async () => ({
    series: [{ offering: named('o'), procedure: named('p'), phenomenon: named('snow'), feature: named('roof') }],
  }),
  async values() {
    const columns = new ColumnsBuilder();
    columns.push(Date.UTC(2024, 0, 1, 12), 41);
    return { columns: columns.build() };
  },
};
const gateway = createGateway(settings, { sources: [source], repositories: [own] });

export default gateway.handler;
export const { Harvester, ValueStore, Job } = gateway.durableObjects;
`;

const OWN_PROCESSES = `import { defineProcess, literal } from 'weir-gateway';
import * as z from 'zod';

export const processes = [
  defineProcess({
    id: 'double',
    version: '1.0.0',
    inputs: { value: literal(z.number()) },
    outputs: { twice: literal(z.number()) },
    execute: ({ value }) => ({ twice: value * 2 }),
  }),
];
`;

/** The working tree as a repository of its own, so that what is not committed yet is tested too. */
let repository: string;

beforeAll(() => {
  repository = mkdtempSync(join(tmpdir(), 'weir-repository-'));
  const files = execFileSync('git', ['ls-files', '-z', '-co', '--exclude-standard'], { encoding: 'utf8' }).split('\0');
  for (const file of files.filter((name) => existsSync(name))) cpSync(file, join(repository, file));
  const git = (...args) => execFileSync('git', args, { cwd: repository });
  git('init', '--quiet');
  git('add', '.');
  git('-c', 'user.name=test', '-c', 'user.email=test@weir.invalid', 'commit', '--quiet', '-m', 'Test');
});

afterAll(() => rmSync(repository, { recursive: true, force: true }));

async function succeeds(command, cwd) {
  const { status, stdout, stderr } = await runCommand(command, cwd);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

async function expectDemo(folder) {
  const dev = await startDev(['npx', 'weir', 'dev', '--port', '0'], folder);
  const [, chartUrl] = await dev.prints(/Chart +(\S+)\n/);
  const { width, data } = PNG.sync.read(Buffer.from(await (await fetch(chartUrl)).arrayBuffer()));
  expect(width).toBe(800);
  expect(new Set(data).size).toBeGreaterThan(100);
  const page = await fetch(dev.url, { headers: { Accept: 'text/html' } });
  expect([page.status, page.headers.get('Content-Type')]).toEqual([200, expect.stringContaining('text/html')]);
  await dev.stop();
}

test('from a tarball: the demo, then a project that is checked, extended, run and built', SLOW, async () => {
  const folder = scratchFolder({ 'package.json': '{}' });
  symlinkSync(resolve('node_modules'), join(repository, 'node_modules'));
  await succeeds(['npm', 'pack', '--pack-destination', folder], repository);
  await succeeds([...INSTALL, `./weir-gateway-${version}.tgz`], folder);
  await expectDemo(folder);

  const project = join(scratchFolder(), 'Pegel Köln');
  await succeeds(['npx', 'weir', 'init', project, '--sos', `${upstreams}/sos`, '--wps', `${upstreams}/wps`], folder);
  rmSync(folder, { recursive: true });
  await succeeds(INSTALL, project);
  const { $schema } = JSON.parse(readFileSync(join(project, 'weir.json'), 'utf8'));
  expect(JSON.parse(readFileSync(join(project, $schema), 'utf8')).properties).toHaveProperty('sos');

  const report = await succeeds(['npm', 'run', 'check'], project);
  expect(report).toMatch(/Version +1\.0\.0[\s\S]*Quirks .*gmlEventTime[\s\S]*Holds +6 series[\s\S]*Holds +6 processes/);

  const entry = join(project, 'src/worker.ts');
  writeFileSync(join(project, 'src/own.ts'), OWN_PROCESSES);
  writeFileSync(entry, OWN_ENTRY.replace("id: 'own'", 'id: 7'));
  expect((await runCommand(['npm', 'run', 'typecheck'], project)).stdout).toContain("'number' is not assignable");
  writeFileSync(entry, OWN_ENTRY);
  await succeeds(['npm', 'run', 'typecheck'], project);
  expect(await succeeds(['npm', 'run', 'deploy', '--', '--dry-run'], project)).toContain('WEIR_JOBS');

  const dev = await startDev(['npm', 'start', '--', '--port', '0'], project);
  const [, chartUrl] = await dev.prints(/Chart +(\S+)\n/);
  expect((await fetch(chartUrl)).headers.get('Content-Type')).toBe('image/png');
  expect((await fetch(dev.url, { headers: { Accept: 'text/html' } })).status).toBe(200);
  const [{ id }] = await dev.json('/api/v1/timeseries?service=own');
  const values = async () => (await dev.json(`/api/v1/timeseries/${id}/getData?timespan=2024-01-01/P1D`)).values;
  expect(await values()).toEqual([{ timestamp: Date.UTC(2024, 0, 1, 12), value: 41 }]);

  const executed = await fetch(`${dev.url}/tamis-rest/api/v1/services/local/processes/double?sync-execute=true`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ inputs: [{ id: 'value', value: '617' }] }),
  });
  expect(await executed.text()).toContain('"1234"');

  writeFileSync(entry, OWN_ENTRY.replace('41)', '41'));
  await dev.prints(/cannot be built[\s\S]*worker\.ts:13/);
  writeFileSync(entry, OWN_ENTRY.replace('41', '42'));
  await dev.prints(/is ready[\s\S]*is ready/);
  expect(await values()).toMatchObject([{ value: 42 }]);
});

test('from a git URL: the demo, and a project that depends on the same commit', SLOW, async () => {
  const folder = scratchFolder({ 'package.json': '{}' });
  const url = `git+${pathToFileURL(repository)}`;
  await succeeds([...INSTALL, url], folder);
  await expectDemo(folder);

  mkdirSync(join(folder, 'app'));
  await succeeds(['npx', 'weir', 'init', 'app'], folder);
  const { dependencies } = JSON.parse(readFileSync(join(folder, 'app/package.json'), 'utf8'));
  const commit = execFileSync('git', ['rev-parse', 'HEAD'], { cwd: repository, encoding: 'utf8' }).trim();
  expect(dependencies).toMatchObject({ 'weir-gateway': `${url}#${commit}` });
  await succeeds(['npx', 'wrangler', 'deploy', '--dry-run', '--config', 'app/wrangler.toml'], folder);
});
