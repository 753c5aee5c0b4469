import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { LOCATION_HINTS } from '../config/fields.ts';
import { WeirError } from '../model/error.ts';
import { withoutCredentials } from './init/credentials.ts';
import { projectFiles } from './init/files.ts';
import { weirDependency } from './init/weir-dependency.ts';
import { settingsForUrls, URL_OPTIONS, type UrlSettings } from './upstream-options.ts';
import { usageError, userPath } from './usage.ts';

const OPTIONS = { ...URL_OPTIONS, 'location-hint': { type: 'string' } } as const;

/** Files that a folder may have already, and that gain lines. */
const LISTS = ['.gitignore', '.dev.vars'];

export async function run(args: string[]): Promise<void> {
  const { values: flags, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const [given, surplus] = positionals;
  if (!given) throw usageError('Name the folder to write the project in, such as `weir init my-gateway`.');
  if (surplus !== undefined) throw usageError('Name one folder only. A URL goes after --sos or --wps, in quotes.');
  if (/^https?:/i.test(given)) throw usageError('The folder comes first. A URL goes after --sos or --wps.');
  const folder = userPath(given);
  if (existsSync(folder) && !statSync(folder).isDirectory()) throw usageError(`${given} is a file, not a folder.`);

  const { settings, secrets } = withoutCredentials(located(settingsForUrls(flags), flags['location-hint']));
  const { manifest, files } = projectFiles(folder, settings, secrets);
  const exists = (name: string): boolean => existsSync(join(folder, name));
  const taken = Object.keys(files).filter((name) => exists(name) && !LISTS.includes(name) && name !== 'README.md');
  if (taken.length)
    throw new WeirError(409, 'Exists', `${given} has ${taken.join(', ')} already. Nothing was written.`);

  // `npm install` of Weir itself leaves a package.json, which is completed.
  const before = exists('package.json') ? JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) : {};
  const dependency = before.dependencies?.['weir-gateway'] ?? before.devDependencies?.['weir-gateway'];
  const completed = {
    ...manifest,
    ...before,
    scripts: { ...manifest.scripts, ...before.scripts },
    allowScripts: { ...manifest.allowScripts, ...before.allowScripts },
    dependencies: {
      ...manifest.dependencies,
      ...before.dependencies,
      ...(!dependency && { 'weir-gateway': weirDependency(folder) }),
    },
    devDependencies: { ...manifest.devDependencies, ...before.devDependencies },
  };
  for (const [name, text] of Object.entries(files)) write(join(folder, name), text, LISTS.includes(name));
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(completed, null, 2)}\n`);

  console.log(`Wrote a Weir project in ${folder}.`);
  if (!flags.sos && !flags.wps) console.log('Add your servers to weir.json. Until then, `npm start` runs the demo.');
  for (const name of Object.keys(secrets)) {
    console.log(`A credential went to .dev.vars, not weir.json. On Cloudflare: npx wrangler secret put ${name}`);
  }
  const enter = folder === userPath('.') ? '' : `  cd ${/^[\w./-]+$/.test(given) ? given : `"${given}"`}\n`;
  console.log(`
${enter}  npm install
  npm run check     # asks each server in weir.json
  npm start         # runs the gateway on this machine
  npm run deploy    # deploys it to Cloudflare`);
}

function located(settings: UrlSettings, locationHint: string | undefined): UrlSettings {
  if (locationHint === undefined) return settings;
  if (!LOCATION_HINTS.some((known) => known === locationHint))
    throw usageError(`--location-hint: must be one of ${LOCATION_HINTS.join(', ')}.`);
  const { sos, wps } = settings;
  if (!sos.length && !wps.length)
    throw usageError('--location-hint is set on each server, so it needs --sos or --wps.');
  return {
    sos: sos.map((server) => ({ ...server, locationHint })),
    wps: wps.map((server) => ({ ...server, locationHint })),
  };
}

function write(file: string, text: string, isList: boolean): void {
  mkdirSync(dirname(file), { recursive: true });
  if (!existsSync(file)) writeFileSync(file, text, { mode: file.endsWith('.dev.vars') ? 0o600 : 0o666 });
  else if (isList) writeFileSync(file, `\n${text}`, { flag: 'a' });
}
