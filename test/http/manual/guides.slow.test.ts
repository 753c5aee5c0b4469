import { chmodSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { scratchFolder, startDev, WEIR } from '../../support/command.ts';
import { examplesIn, PROJECT_GUIDES, Terminal } from '../../support/manual.ts';
import { startServe } from '../../support/serve.ts';

const [RUNNING, EXTENDING] = PROJECT_GUIDES;

/** What a command is replaced by. test/interop/package.test.ts installs Weir for real, and builds a deployment. */
const STAND_INS = [
  [/^npm install git\+.*/gm, 'npm pkg set dependencies.weir-gateway=file:..'],
  [/^npm install$/gm, ''],
  [/^(npx wrangler (login|secret)|npm run deploy).*/gm, ''],
  [/\bnpx weir\b/g, 'weir'],
];

/** An empty folder in which the checkout stands in for the installed packages. */
function openTerminal() {
  const folder = scratchFolder({
    'node_modules/.bin/weir': `#!/bin/sh\nexec '${WEIR.join("' '")}' "$@"\n`,
    'node_modules/weir-gateway/package.json': '{ "type": "module", "exports": "./index.ts" }',
    'node_modules/weir-gateway/index.ts': [
      `/// <reference path="${resolve('src/modules.d.ts')}" />`,
      `export * from '${resolve('src/index.ts')}';`,
    ].join('\n'),
  });
  const bin = join(folder, 'node_modules/.bin');
  chmodSync(join(bin, 'weir'), 0o755);
  for (const name of ['zod', '@cloudflare', '.bin/tsc'])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  const PATH = [bin, dirname(process.execPath), process.env.PATH].join(delimiter);
  return new Terminal(folder, { PATH, npm_config_update_notifier: 'false' });
}

/** Does what each example says, in order. `addresses` maps those in the guide to the real ones. */
async function follow(examples, terminal, addresses) {
  const start = (starter, command) => starter([...command, '--port', '0'], terminal.folder, terminal.variables);
  let dev = null;
  for (const { language, file, text: written } of examples) {
    if (written.includes('https://water.example') && !addresses['https://water.example']) {
      // The guide's other choice needs an account with Cloudflare.
      await dev.stop();
      addresses['https://water.example'] = (await start(startServe, ['weir', 'serve'])).url;
    }
    const replacements = [...Object.entries(addresses), ...STAND_INS];
    const text = replacements.reduce((all, [from, to]) => all.replaceAll(from, to), written);

    if (file) {
      writeFileSync(join(terminal.folder, file), text);
    } else if (language === 'json') {
      const settings = join(terminal.folder, 'weir.json');
      writeFileSync(settings, JSON.stringify({ ...JSON.parse(readFileSync(settings, 'utf8')), ...JSON.parse(text) }));
    } else if (language === 'console') {
      await terminal.expectSession(text);
    } else {
      expect(language, text).toBe('sh');
      await terminal.run(text.replace(/^npm start$/m, ''));
      if (!/^npm start$/m.test(text)) continue;
      dev = await start(startDev, ['npm', 'start', '--']);
      addresses['http://127.0.0.1:8787'] = dev.url;
    }
  }
}

test('"Running a gateway" can be followed from an empty folder', async () => {
  const demo = await startDemo();
  onTestFinished(() => demo.stop());
  const addresses = { 'https://sos.example/service': `${demo.url}/sos`, 'https://wps.example/wps': `${demo.url}/wps` };
  await follow(examplesIn(RUNNING), openTerminal(), addresses);

  const { upstreams } = await (await fetch(`${addresses['https://water.example']}/health`)).json();
  expect(upstreams[0].following.follow).toBe('all');
});

test('"Extending Weir" can be followed in a project without servers', async () => {
  const terminal = openTerminal();
  const [create] = examplesIn(RUNNING);
  await follow([{ ...create, text: create.text.replace(/ --sos .*/, '') }, ...examplesIn(EXTENDING)], terminal, {});
});
