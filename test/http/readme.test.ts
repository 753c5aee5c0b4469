import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { configSchema } from '../../src/config/schema.ts';
import { runCommand, scratchFolder, startDev, WEIR } from '../support/command.ts';

const read = (file) => readFileSync(file, 'utf8');

test("the README's requests give what it shows", async () => {
  const folder = scratchFolder();
  const { url } = await startDev([...WEIR, 'dev', '--port', '0'], folder);
  const sessions = [...read('README.md').matchAll(/```console\n(.*?)```/gs)].map(([, session]) => session).join('');
  const steps = [
    ...sessions.replaceAll('http://127.0.0.1:8787', url).matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:[^$].*\n)*)/gm),
  ];
  expect(steps.length).toBeGreaterThan(5);

  const script = steps.map(([, command]) => `${command}\nprintf '\\0'`).join('\n');
  const printed = (await runCommand(['sh', '-ec', script], folder)).stdout.split('\0');
  steps.forEach(([, command, shown], index) => {
    expect(printed[index], command).toMatch(
      new RegExp(`^${shown.trim().split('…').map(RegExp.escape).join('[^"]*')}\n?$`),
    );
  });
  expect(readFileSync(join(folder, 'chart.png'), 'latin1')).toMatch(/^\x89PNG/);
});

const PAGES = readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));

test.each(['README.md', ...PAGES])('the links in %s lead somewhere, and the README leads to it', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .trim()
      .replaceAll(' ', '-');
  for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
    const target = path ? join(dirname(page), path) : page;
    expect(existsSync(target), link).toBe(true);
    if (anchor)
      expect(
        read(target)
          .match(/(?<=^#+ ).*/gm)
          .map(anchorOf),
        link,
      ).toContain(anchor);
  }
  expect(`(README.md) ${read('README.md')}`).toContain(`(${page})`);
});

test('the table of limits has the default of each', () => {
  const rows = read('docs/limits.md').split('\n');
  for (const [name, value] of Object.entries(configSchema.parse({}).limits)) {
    const written = name.endsWith('Bytes')
      ? `${(value / 2 ** 20).toLocaleString('en')} MiB`
      : value.toLocaleString('en');
    expect(
      rows
        .find((row) => row.includes(`\`limits.${name}\``))
        ?.split('|')[2]
        .trim(),
      name,
    ).toBe(written);
  }
});
