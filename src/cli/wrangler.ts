import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as Wrangler from 'wrangler';
import { WeirError } from '../model/error.ts';
import { BINDINGS_FILE, type Bindings, isSettingsModule } from './bundle-folder.ts';

/** Keeps wrangler off the network. */
export const OFFLINE = {
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  WRANGLER_NO_SKILLS_UPDATE_PROMPTS: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  DO_NOT_TRACK: '1',
};

const require = createRequire(import.meta.url);

/** Loading it takes most of a second. */
function wrangler(): typeof Wrangler {
  // Its notices would land among the JSON lines of `weir serve`.
  Object.assign(process.env, OFFLINE, { WRANGLER_LOG: 'warn' });
  return require('wrangler');
}

function readConfig(config: string): Wrangler.Unstable_Config {
  try {
    return wrangler().unstable_readConfig({ config }, { hideWarnings: true });
  } catch (thrown) {
    const { message, location } = thrown as Error & { location?: { line: number } };
    throw new WeirError(500, 'BadConfiguration', `${config}${location ? `, line ${location.line}` : ''}: ${message}`);
  }
}

/** The `vars` of a wrangler.toml. */
export function varsOf(wranglerFile: string): Record<string, unknown> {
  return readFileSync(wranglerFile, 'utf8').includes('vars') ? readConfig(wranglerFile).vars : {};
}

/** Writes the very bundle that `wrangler deploy` would upload, and beside it the bindings that it would get. */
export function writeBundle(wranglerFile: string, folder: string, entry?: string): void {
  const bindings = bindingsOf(wranglerFile);
  rmSync(folder, { recursive: true, force: true });
  const command = join(dirname(require.resolve('wrangler/package.json')), 'bin/wrangler.js');
  const flags = ['--dry-run', '--config', wranglerFile, '--outdir', folder];
  const { status, stderr } = spawnSync(process.execPath, [command, 'deploy', ...(entry ? [entry] : []), ...flags], {
    cwd: dirname(wranglerFile),
    env: { ...process.env, ...OFFLINE },
    stdio: ['ignore', 'ignore', 'pipe'],
    encoding: 'utf8',
  });
  if (status !== 0) throw new WeirError(500, 'BuildFailed', `The Worker cannot be built.\n${stderr.trim()}`);

  writeFileSync(join(folder, BINDINGS_FILE), JSON.stringify(bindings));
  // Settings are put in when the bundle is run. Without them, it can be packed and passed on.
  for (const name of readdirSync(folder).filter(isSettingsModule)) writeFileSync(join(folder, name), '{}');
}

function bindingsOf(wranglerFile: string): Bindings {
  const options = wrangler().unstable_getMiniflareWorkerOptions(readConfig(wranglerFile)).workerOptions as Bindings;
  const { compatibilityDate, compatibilityFlags, kvNamespaces, durableObjects, ratelimits, r2Buckets, d1Databases } =
    options;
  return { compatibilityDate, compatibilityFlags, kvNamespaces, durableObjects, ratelimits, r2Buckets, d1Databases };
}
