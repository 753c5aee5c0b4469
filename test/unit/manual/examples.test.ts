import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { EXAMPLES } from '../../support/manual.ts';

const SETTINGS = ['json', 'jsonc'];
/** test/http/manual/examples.test.ts runs these, or checks their types. */
const RUN_AGAINST_THE_DEMO = ['console', 'js', 'ts'];

/** Every other example, by its page and its start, with the test that covers it or the reason that none can. */
const OTHERS = [
  ['README.md', 'npm ci && npm start', { reason: 'It starts these tests. Those that use the demo start it too.' }],
  ['docs/architecture.md', 'client →', { reason: 'It is a diagram.' }],
  [
    'docs/openapi.md',
    'npm install',
    { reason: 'It needs the registry. The typed client is tested with those packages.' },
  ],
  ['docs/self-hosting.md', '[Unit]', { test: 'test/interop/serve.test.ts' }],
  ['docs/self-hosting.md', 'map $http_upgrade', { test: 'test/interop/serve.test.ts' }],
  ['docs/self-hosting.md', 'systemctl stop weir\ntar', { test: 'test/interop/serve.test.ts' }],
  ['docs/self-hosting.md', 'systemctl stop weir\nfind', { test: 'test/interop/serve.test.ts' }],
  ['docs/self-hosting.md', 'sudo -u weir', { reason: 'It needs systemd, and a user of its own.' }],
  ['docs/explorer.md', 'SCREENSHOTS=', { reason: 'It starts the tests of the explorer.' }],
];

test('no example in the manual goes untested without a reason', () => {
  const others = EXAMPLES.filter(({ language }) => ![...SETTINGS, ...RUN_AGAINST_THE_DEMO].includes(language));
  const entryOf = ({ page, text }) =>
    OTHERS.find(([listed, start]) => listed === page && text.startsWith(start)) ?? `Not listed: ${page}: ${text}`;
  expect(new Set(others.map(entryOf))).toEqual(new Set(OTHERS));
  for (const [, , { test: file }] of OTHERS) if (file) expect(existsSync(file), file).toBe(true);
});

test.each(EXAMPLES.filter(({ language }) => SETTINGS.includes(language)))('the settings in $page load', ({ text }) => {
  const secrets = Object.fromEntries(Array.from(text.matchAll(/\$\{(\w+)\}/g), ([, name]) => [name, 'secret']));
  expect(() => loadConfig(text, secrets)).not.toThrow();
});
