import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { V4ModuleDefinition, V4WorkerOptions } from 'miniflare';
import { PACKAGE_ROOT } from './own-package.ts';

/** The Worker with nothing added to it, built with the package. */
export const STANDARD_BUNDLE = join(PACKAGE_ROOT, 'dist/worker');
export const BINDINGS_FILE = 'bindings.json';

/** What a wrangler.toml gives the Worker, as far as it can be had without Cloudflare. */
export type Bindings = Pick<
  V4WorkerOptions,
  | 'compatibilityDate'
  | 'compatibilityFlags'
  | 'kvNamespaces'
  | 'durableObjects'
  | 'ratelimits'
  | 'r2Buckets'
  | 'd1Databases'
>;

const MODULE_TYPES: Record<string, V4ModuleDefinition['type']> = {
  '.js': 'ESModule',
  '.wasm': 'CompiledWasm',
  '.txt': 'Text',
  '.html': 'Text',
  '.sql': 'Text',
};
/** Wrangler puts a hash before the name of each file that the Worker imports. */
const IMPORTED_FILE = /^[\da-f]{40}-/;

export function isSettingsModule(name: string): boolean {
  return name.endsWith('-weir.json');
}

export function bindingsIn(folder: string): Bindings {
  return JSON.parse(readFileSync(join(folder, BINDINGS_FILE), 'utf8'));
}

/** The entry, then what it imports, with `settings` in the place of weir.json. */
export function modulesIn(folder: string, settings: Uint8Array): V4ModuleDefinition[] {
  const names = readdirSync(folder);
  const entry = names.filter((name) => name.endsWith('.js') && !IMPORTED_FILE.test(name));
  return [...entry, ...names.filter((name) => IMPORTED_FILE.test(name))].map((name) => {
    const path = join(folder, name);
    const contents = new Uint8Array(isSettingsModule(name) ? settings : readFileSync(path));
    return { type: MODULE_TYPES[extname(name)] ?? 'Data', path, contents };
  });
}
