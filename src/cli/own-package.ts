import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Two levels up from both src/cli and dist/cli. */
export const PACKAGE_ROOT = join(import.meta.dirname, '../..');

interface Manifest {
  name: string;
  version: string;
  files: string[];
  engines: { node: string };
  dependencies: Record<string, string>;
  devDependencies: Record<string, string>;
}

export function ownManifest(): Manifest {
  return JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'));
}
