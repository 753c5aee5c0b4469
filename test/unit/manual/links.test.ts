import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { PAGES } from '../../support/manual.ts';

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```$/gms, '');

/** As GitHub makes it. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .trim()
    .replaceAll(' ', '-');

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  for (const [link, path, anchor] of proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
    const target = path ? join(dirname(page), path) : page;
    expect.soft(existsSync(target), link).toBe(true);
    if (!anchor || !existsSync(target)) continue;
    const headings = proseOf(target).match(/(?<=^#+ ).*/gm);
    expect.soft(headings.map(anchorOf), link).toContain(anchor);
  }
});

test('the README leads to every page', () => {
  const readme = proseOf('README.md');
  expect(PAGES.filter((page) => page.startsWith('docs/') && !readme.includes(`(${page})`))).toEqual([]);
});
