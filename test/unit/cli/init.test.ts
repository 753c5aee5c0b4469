import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { expect, test } from 'vitest';
import { experimental_readRawConfig } from 'wrangler';
import { loadConfig } from '../../../src/config/load.ts';
import { runCommand, scratchFolder, WEIR } from '../../support/command.ts';

/** What `npm install` of Weir leaves. With it, nothing has to be packed. */
const INSTALLED = JSON.stringify({ dependencies: { 'weir-gateway': 'file:../weir' }, scripts: { start: 'mine' } });

test('the template has the bindings, limits and dates of wrangler.toml', () => {
  const read = (config) => {
    const { name, build, account_id, routes, vars, kv_namespaces, ...shared } = experimental_readRawConfig({
      config,
    }).rawConfig;
    return { ...shared, namespaces: kv_namespaces.map(({ binding }) => binding) };
  };
  expect(read('template/wrangler.toml')).toEqual(read('wrangler.toml'));
});

test('a project is written around what the folder holds, with credentials kept out of weir.json', async () => {
  const folder = scratchFolder({ 'Pegel Köln/package.json': INSTALLED, 'Pegel Köln/.gitignore': 'own' });
  const sos = 'https://me:p%40ss@sos.example/service?map=a&apiKey=k%23y&service=SOS&request=GetCapabilities';
  const command = [...WEIR, 'init', 'Pegel Köln', '--sos', sos, '--wps', 'https://wps.example/${WPS_PATH}'];
  const { status, stdout } = await runCommand(command, folder);
  const read = (name) => readFileSync(join(folder, 'Pegel Köln', name), 'utf8');

  expect([status, stdout]).toEqual([0, expect.stringContaining('wrangler secret put SOS_PASSWORD')]);
  expect(read('weir.json')).not.toMatch(/p%40ss|k%23y/);
  expect(loadConfig(read('weir.json'), { ...parseEnv(read('.dev.vars')), WPS_PATH: 'wps' })).toMatchObject({
    sos: [{ id: 'sos', url: 'https://me:p%40ss@sos.example/service?map=a&apiKey=k%23y' }],
    wps: [{ id: '1', url: 'https://wps.example/wps' }],
  });
  expect(read('wrangler.toml')).toMatch(/^name = "pegel-koln"\n/);
  expect(read('.gitignore').split('\n')).toEqual(expect.arrayContaining(['own', '.dev.vars']));
  expect(JSON.parse(read('package.json'))).toMatchObject({
    dependencies: { 'weir-gateway': 'file:../weir' },
    scripts: { start: 'mine', deploy: expect.stringContaining('wrangler deploy') },
  });
});

test.each([
  ['20.20.2', true],
  ['22.19.0', false],
  ['100.0.0', false],
])('under an npm on Node %s, the project gets a Node of its own: %s', async (version, getsNode) => {
  const folder = scratchFolder({ 'package.json': INSTALLED });
  await runCommand([...WEIR, 'init', '.'], folder, { npm_config_user_agent: `npm/11.0.0 node/v${version} linux` });
  expect('node' in JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).devDependencies).toBe(getsNode);
});

test('--location-hint is set on every server, and must be a region', async () => {
  const folder = scratchFolder({ 'package.json': INSTALLED });
  const servers = ['--sos', 'https://sos.example/', '--wps', 'https://wps.example/'];
  const init = (...flags) => runCommand([...WEIR, 'init', '.', ...flags], folder);
  expect(await init(...servers, '--location-hint', 'europe')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('weur, eeur'),
  });
  expect((await init('--location-hint', 'weur')).status).toBe(2);
  await init(...servers, '--location-hint', 'weur');
  expect(loadConfig(readFileSync(join(folder, 'weir.json')))).toMatchObject({
    sos: [{ locationHint: 'weur' }],
    wps: [{ locationHint: 'weur' }],
  });
});

test('nothing is written over a file, or for a bad URL', async () => {
  const folder = scratchFolder({ 'weir.json': 'mine' });
  expect(await runCommand([...WEIR, 'init', '.'], folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('has weir.json already'),
  });
  expect(readdirSync(folder)).toEqual(['weir.json']);
  expect((await runCommand([...WEIR, 'init', 'new', '--sos', 'sos.example'], folder)).status).toBe(2);
  expect(existsSync(join(folder, 'new'))).toBe(false);
});
