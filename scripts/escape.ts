import { globSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './stale.ts';

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/**
 * One character beyond Latin-1 makes V8 hold the whole Worker in two bytes a character, which slows every start.
 * esbuild escapes them everywhere but in regular expressions.
 */
export function escapeNonAscii(folder: string): void {
  for (const name of globSync('*.js', { cwd: join(ROOT, folder) })) {
    const file = join(ROOT, folder, name);
    writeFileSync(file, readFileSync(file, 'utf8').replace(/[\x80-\uffff]/g, escaped));
  }
}
