import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { runCommand, scratchFolder, startDev, WEIR } from '../../support/command.ts';

const DEV = [...WEIR, 'dev', '--port', '0'];
let demo;
let isDown = false;
const tokens = new Set();

beforeAll(async () => {
  demo = await startDemo({
    async intercept(request, answer) {
      tokens.add(request.headers.get('X-Token'));
      return isDown ? new Response('', { status: 503 }) : answer();
    },
  });
});
afterAll(() => demo.stop());

const serviceIds = async (dev) => (await dev.json('/api/v1/services')).map(({ id }) => id);

test('npm start runs the demo, and every URL that it prints works', async () => {
  const dev = await startDev(['npm', 'start', '--', '--port', '0', '--demo'], '.');
  await dev.prints(/Chart .*\n/);
  const urls = [...dev.printed.stdout.matchAll(/^ {2}\w+ +(http\S+)$/gm)].map(([, url]) => url);
  expect(urls.length).toBeGreaterThanOrEqual(5);
  for (const url of urls) expect([url, (await fetch(url)).status]).toEqual([url, 200]);
  for (const service of ['SOS', 'WPS']) {
    const [, url] = await dev.prints(new RegExp(`Demo ${service} +(http\\S+)`));
    expect(await (await fetch(`${url}?service=${service}&request=GetCapabilities`)).text()).toContain('Capabilities>');
  }
  await dev.stop();
  await expect(fetch(dev.url)).rejects.toThrow();
});

test('--sos and --wps take pasted URLs, and --state outlasts a restart and an outage', async () => {
  const folder = scratchFolder();
  const sos = `${demo.url}/observatory/sos?SERVICE=SOS&REQUEST=GetCapabilities`;
  const command = [...DEV, '--sos', sos, '--wps', `${demo.url}/wps`, '--state', 'state'];
  const first = await startDev(command, folder);
  const series = await first.json('/api/v1/timeseries');
  expect(series).toHaveLength(1);
  expect(JSON.stringify(await first.json('/tamis-rest/api/v1/services/1/processes'))).toContain('series-summary');
  await first.stop();

  isDown = true;
  const second = await startDev(command, folder);
  const again = await second.json('/api/v1/timeseries').finally(() => (isDown = false));
  expect(again).toMatchObject([{ id: series[0].id }]);
});

test('weir.json is found, gets its secrets, and is read again when it changes', async () => {
  const settings = (id) =>
    JSON.stringify({ sos: [{ id, url: `${demo.url}/observatory/sos`, headers: { 'X-Token': '${A}-${B}' } }] });
  const folder = scratchFolder({ 'weir.json': settings('before'), '.dev.vars': '\ufeffA="file"\r\nB=file\r\n' });
  const dev = await startDev(DEV, folder, { B: 'environment' });
  expect(await serviceIds(dev)).toEqual(['before']);
  expect(tokens).toContain('file-environment');

  writeFileSync(join(folder, 'weir.json'), '{ "soss": [] }');
  await dev.prints(/soss: unknown setting.*\nThe gateway runs on/);
  expect(await serviceIds(dev)).toEqual(['before']);
  writeFileSync(join(folder, 'weir.json'), settings('after'));
  await dev.prints(/is ready[\s\S]*is ready/);
  expect(await serviceIds(dev)).toEqual(['after']);
});

test("a project's own entry runs, with the variables and limits of its wrangler.toml", async () => {
  const toml = readFileSync('template/wrangler.toml', 'utf8').replace('limit = 120,', 'limit = 1,');
  const folder = scratchFolder({
    'weir.json': '{}',
    'wrangler.toml': `${toml}\n[vars]\nGREETING = "hello"\n`,
    'src/worker.ts': `import settings from '../weir.json';
      export class Harvester {}
      export class ValueStore {}
      export class Job {}
      export default {
        fetch: async (request, env) => Response.json({
          greeting: env.GREETING,
          limited: (await Promise.all([1, 2, 3].map(() => env.WEIR_LIMIT_EXECUTE.limit({ key: 'a' })))).some((each) => !each.success),
          settings: JSON.parse(new TextDecoder().decode(settings)),
        }),
      };`,
  });
  const dev = await startDev([...DEV, '--wps', `${demo.url}/wps`], folder);
  expect(await dev.json('/')).toMatchObject({ greeting: 'hello', limited: true, settings: { wps: [{ id: '1' }] } });

  writeFileSync(join(folder, 'src/new.ts'), 'export const answer = ;');
  const entry = readFileSync(join(folder, 'src/worker.ts'), 'utf8').replace('env.GREETING', 'answer');
  writeFileSync(join(folder, 'src/worker.ts'), `import { answer } from './new.ts';\n${entry}`);
  await dev.prints(/cannot be built.*new\.ts:1/s);
  writeFileSync(join(folder, 'src/new.ts'), 'export const answer = 42;');
  await dev.prints(/is ready.*is ready/s);
  expect(await dev.json('/')).toMatchObject({ greeting: 42 });
});

test.each([
  ['{ "sos": [{ "id": "a", "ulr": "http://127.0.0.1/" }] }', 'sos[0].ulr: unknown setting, did you mean "url"?'],
  ['{ "limits": { "upstreamTimeoutSeconds": -1 } }', 'limits.upstreamTimeoutSeconds: '],
  ['{ "apiKeys": ["${WEIR_UNSET}"] }', 'apiKeys[0]: the secret WEIR_UNSET is not set'],
  ['{\n "sos": [\n}', 'own.json is not JSON: value expected at line 3, column 1'],
])('a bad configuration stops it, naming the cause: %s', async (text, cause) => {
  const { status, stdout, stderr } = await runCommand(
    [...DEV, '--config', 'own.json'],
    scratchFolder({ 'own.json': text }),
  );
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a port in use is named', async () => {
  const { port } = new URL(demo.url);
  const { status, stderr } = await runCommand([...WEIR, 'dev', '--port', port], scratchFolder());
  expect([status, stderr]).toEqual([2, expect.stringContaining(`--port: cannot listen on ${port} (EADDRINUSE)`)]);
});
