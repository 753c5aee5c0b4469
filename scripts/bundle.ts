import { join } from 'node:path';
import { writeBundle } from '../src/cli/wrangler.ts';
import { ROOT } from './stale.ts';

/** Bundles an entry with the bindings of wrangler.toml. Paths are relative to the project's root. */
export function bundleWorker(entry: string, outputFolder: string): string {
  const folder = join(ROOT, outputFolder);
  writeBundle(join(ROOT, 'wrangler.toml'), folder, entry);
  return folder;
}
