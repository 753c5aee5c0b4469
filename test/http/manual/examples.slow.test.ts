import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { generateTypes } from 'weir-client-generator';
import { runCommand, scratchFolder, startCommand, startDev, WEIR } from '../../support/command.ts';
import { EXAMPLES, Terminal } from '../../support/manual.ts';

const inLanguage = (language) => EXAMPLES.filter((example) => example.language === language);

/** Inside the checkout, where imports resolve. */
const CODE_FOLDER = resolve('build/manual-examples');

function write(file, text) {
  mkdirSync(dirname(join(CODE_FOLDER, file)), { recursive: true });
  writeFileSync(join(CODE_FOLDER, file), text);
}

async function runSessions(local) {
  for (const [page, sessions] of Map.groupBy(inLanguage('console'), (example) => example.page)) {
    const terminal = new Terminal(scratchFolder(), { ADMIN_KEY: 'admin' });
    for (const { text } of sessions) await terminal.expectSession(local(text));
    if (page === 'docs/charts.md')
      expect(readFileSync(join(terminal.folder, 'chart.png'), 'latin1')).toMatch(/^\x89PNG/);
  }
}

async function runSocketClient(local) {
  const [client, ...others] = inLanguage('js');
  expect(others).toEqual([]);
  const { prints } = startCommand([process.execPath, '-e', local(client.text)], scratchFolder());
  await prints(/^Ellerau inflow: \d+(\.\d)? cm, (normal|high|flood)$/m);
}

async function checkTypeScript(local, url) {
  rmSync(CODE_FOLDER, { recursive: true, force: true });
  for (const { page, file, text } of inLanguage('ts')) write(join(basename(page, '.md'), file), local(text));
  write('openapi/weir.d.ts', await generateTypes(await (await fetch(`${url}/openapi.json`)).json()));
  const project = { extends: '../../tsconfig.json', include: ['.', '../../src/modules.d.ts'], exclude: [] };
  write('tsconfig.json', JSON.stringify(project));
  const tsc = [process.execPath, resolve('node_modules/typescript/bin/tsc')];
  expect(await runCommand(tsc, CODE_FOLDER)).toMatchObject({ stdout: '', status: 0 });

  const { stdout, stderr } = await runCommand([process.execPath, 'openapi/client.ts'], CODE_FOLDER);
  expect(stdout, stderr).toMatch(/'Water level@Ellerau inflow', \d/);
}

test('the sessions and the code in the manual work against the demo', async () => {
  const variables = { WEIR_CONFIG: '{ "adminKeys": ["admin"] }' };
  const { url, prints } = await startDev([...WEIR, 'dev', '--port', '0'], scratchFolder(), variables);
  const [, demoUrl] = await prints(/synthetic demo at (\S+)/);
  const local = (text) =>
    text
      .replaceAll('127.0.0.1:8787', new URL(url).host)
      .replaceAll('https://sos.example/service', `${demoUrl}/sos`)
      .replaceAll('npx weir', `'${WEIR.join("' '")}'`);

  await runSessions(local);
  await runSocketClient(local);
  await checkTypeScript(local, url);
});
