import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../scripts/stale.ts';

export interface Row {
  work: string;
  follow?: string | undefined;
  weir: string;
  baseline?: string;
  result: string;
  target?: string;
  /** Unset: not measured, or there is no target. */
  met?: boolean | undefined;
}

/** Something that a section needs is not on this machine. */
export class NotMeasured extends Error {}

const PAGES = ['docs/performance.md', 'docs/costs.md'].map((page) => join(ROOT, page));

export const whole = (count: number): string => Math.round(count).toLocaleString('en');

export function table(head: string[], lines: string[][]): string {
  return [head, head.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function tableOf(rows: Row[]): string {
  const hasFollow = rows.some(({ follow }) => follow);
  return table(
    ['Work', ...(hasFollow ? ['`follow`'] : []), 'Weir', 'Baseline', 'Result', 'Target', 'Met'],
    rows.map(({ work, follow, weir, baseline = '', result, target = '', met }) => [
      work,
      ...(hasFollow ? [follow === 'read' ? '`read` (default)' : `\`${follow}\``] : []),
      weir,
      baseline,
      result,
      target,
      met === undefined ? '' : met ? 'yes' : 'no',
    ]),
  );
}

export function machine(): string {
  return `Measured in local workerd on ${cpus().length} cores of this processor: ${cpus()[0]?.model.trim()}.`;
}

/** Puts the text between the section's two marks, on whichever page of the manual has them. */
export function writeIntoManual(section: string, text: string): void {
  const marked = new RegExp(`(?<=<!-- bench ${section} -->)[^]*?(?=<!-- end -->)`);
  const pages = PAGES.filter((page) => marked.test(readFileSync(page, 'utf8')));
  if (!pages.length) throw new Error(`The manual has no place for "${section}".`);
  for (const page of pages) {
    writeFileSync(
      page,
      readFileSync(page, 'utf8').replace(marked, () => `\n\n${text}\n\n`),
    );
  }
  execFileSync('biome', ['format', '--write', ...pages], { cwd: ROOT, stdio: 'ignore' });
}
