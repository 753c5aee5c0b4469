import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');

function newestChange(path: string): number {
  if (!existsSync(path)) return 0;
  const stats = statSync(path);
  const inner = stats.isDirectory() ? readdirSync(path).map((name) => newestChange(join(path, name))) : [];
  return Math.max(stats.mtimeMs, ...inner);
}

/** Paths are relative to the project's root. */
export function isStale(output: string, inputs: string[]): boolean {
  const built = newestChange(join(ROOT, output));
  return !built || inputs.some((input) => newestChange(join(ROOT, input)) > built);
}
