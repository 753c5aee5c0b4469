import { dirname, join } from 'node:path';
import { BINDINGS_FILE } from '../src/cli/bundle-folder.ts';
import { writeBundle } from '../src/cli/wrangler.ts';
import { escapeNonAscii } from './escape.ts';
import { isStale, ROOT } from './stale.ts';

const COMMON_INPUTS = ['src', 'build/kernel.wasm', 'build/explorer', 'wrangler.toml', 'package-lock.json'];

/**
 * Bundles an entry with the bindings of wrangler.toml, unless the bundle is newer than the gateway and the entry's
 * folder. Paths are relative to the project's root.
 */
export function bundleWorker(entry: string, outputFolder: string): string {
  const folder = join(ROOT, outputFolder);
  // The bindings are written last, so a build that failed has none.
  if (isStale(join(outputFolder, BINDINGS_FILE), [...COMMON_INPUTS, dirname(entry)])) {
    writeBundle(join(ROOT, 'wrangler.toml'), folder, entry);
    // As in a project's Worker, which is bundled from dist/lib.
    escapeNonAscii(outputFolder);
  }
  return folder;
}
