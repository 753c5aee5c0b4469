import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCommand, scratchFolder, startCommand, startDev, WEIR } from '../support/command.ts';

test('the requests in the guide for apps give what it shows', async () => {
  const folder = scratchFolder();
  const { url } = await startDev([...WEIR, 'dev', '--port', '0'], folder);
  const guide = readFileSync('docs/building-an-app.md', 'utf8').replaceAll('127.0.0.1:8787', new URL(url).host);
  const blocks = (language) =>
    Array.from(guide.matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs')), ([, text]) => text).join('');
  const steps = [...blocks('console').matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:[^$].*\n)*)/gm)];
  expect(steps.filter(([, command]) => command.startsWith('curl'))).toHaveLength(5);

  // As the guide says, a client asks again at 503.
  const curl = 'curl() { command curl --fail --retry 30 "$@"; }';
  const script = [curl, ...steps.map(([, command]) => `${command}\nprintf '\\0'`)].join('\n');
  const printed = (await runCommand(['sh', '-ec', script], folder)).stdout.replaceAll('\r', '').split('\0');
  steps.forEach(([, command, shown], index) => {
    // An indented line continues the one before.
    const pieces = shown.trim().replace(/\n +/g, '').split('…');
    expect(printed[index], command).toMatch(new RegExp(`^${pieces.map(RegExp.escape).join('.*')}\n?$`, 's'));
  });

  const { prints } = startCommand([process.execPath, '-e', blocks('js')], folder);
  await prints(/^Ellerau inflow: \d+(\.\d)? cm, (no status|normal|high|flood)$/m);
});
