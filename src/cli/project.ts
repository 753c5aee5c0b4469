import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parseEnv } from 'node:util';
import { decodeFile, readSettingsFile } from '../config/file.ts';
import { loadConfig } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { settingsForUrls, type UpstreamFlags } from './upstream-options.ts';
import { usageError, userPath } from './usage.ts';
import { varsOf } from './wrangler.ts';

/** The user's files, as far as there are any. */
export interface Project {
  /** Absent if flags name the upstreams, or nothing does. */
  settingsFile: string | undefined;
  wranglerFile: string | undefined;
  /** Need not exist. */
  secretsFile: string;
}

export interface Setup {
  /** The bytes of a weir.json. */
  settings: Uint8Array;
  /** What the Worker gets as variables and secrets. */
  variables: Record<string, string>;
  config: Config;
}

const UNREADABLE: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };

/** A project is the folder of the configuration, or else the one that the user stands in. */
export function findProject(flags: UpstreamFlags): Project {
  const hasUrls = Boolean(flags.sos || flags.wps);
  if (hasUrls && flags.config !== undefined) throw usageError('Give either --config, or --sos and --wps.');
  const file = userPath(flags.config ?? 'weir.json');
  const wranglerFile = wranglerFileIn(dirname(file)) ?? wranglerFileIn(userPath('.'));
  const secretsFiles = [dirname(file), userPath('.')].map((folder) => join(folder, '.dev.vars'));
  return {
    settingsFile: flags.config !== undefined || (!hasUrls && existsSync(file)) ? file : undefined,
    wranglerFile,
    secretsFile: secretsFiles.find(existsSync) ?? join(dirname(wranglerFile ?? file), '.dev.vars'),
  };
}

/** Another Worker's does not count. */
function wranglerFileIn(folder: string): string | undefined {
  return ['wrangler.json', 'wrangler.jsonc', 'wrangler.toml']
    .map((name) => join(folder, name))
    .find((file) => existsSync(file) && readFileSync(file, 'utf8').includes('WEIR_METADATA'));
}

/** Reads and checks the configuration. The keys of `replacements` take the place of the file's own. */
export function readSetup(project: Project, flags: UpstreamFlags, replacements?: object): Setup {
  const { settingsFile } = project;
  const own = settingsFile ? readSettings(settingsFile) : settingsForUrls(flags);
  const settings = Buffer.from(JSON.stringify(replacements ? { ...(own as object), ...replacements } : own));

  const variables = variablesOf(project);
  // Only what the configuration reads is handed to the Worker, not the whole environment.
  const environment = new Proxy(variables, {
    get(_variables, name: string) {
      if (process.env[name]) variables[name] = process.env[name];
      return variables[name];
    },
  });
  return { settings, variables, config: loadConfig(settings, environment) };
}

/** Checks the configuration where its secrets may be only on Cloudflare. Returns the names of those that it needs. */
export function checkSettings(project: Project, flags: UpstreamFlags): string[] {
  if (!project.settingsFile && !flags.sos && !flags.wps) throw usageError('There is no weir.json in this folder.');
  const own = project.settingsFile ? readSettings(project.settingsFile) : settingsForUrls(flags);
  const vars = project.wranglerFile ? varsOf(project.wranglerFile) : {};
  const secrets = new Set<string>();
  const withStandIns = (json: unknown): string =>
    (typeof json === 'string' ? json : JSON.stringify(json)).replace(/("?)\$\{(\w+)\}/g, (whole, opening, name) => {
      if (Object.hasOwn(vars, name)) return whole;
      secrets.add(name);
      // The first passes as a URL, a key or a header; the second as any part of one.
      return opening ? '"https://secret.invalid' : '1';
    });
  loadConfig(withStandIns(own), { ...vars, WEIR_CONFIG: withStandIns(vars.WEIR_CONFIG ?? {}) });
  return [...secrets];
}

export function hasUpstreams({ sos, wps, coverages }: Config): boolean {
  return sos.length + wps.length + coverages.length > 0;
}

function readSettings(file: string): unknown {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(file);
  } catch (thrown) {
    const { code = '' } = thrown as NodeJS.ErrnoException;
    throw usageError(`Cannot read ${file}: ${UNREADABLE[code] ?? code}.`);
  }
  return readSettingsFile(bytes, basename(file));
}

function variablesOf({ wranglerFile, secretsFile }: Project): Record<string, string> {
  const all = {
    ...(wranglerFile && varsOf(wranglerFile)),
    ...(existsSync(secretsFile) && parseEnv(decodeFile(readFileSync(secretsFile), basename(secretsFile)))),
  };
  return Object.fromEntries(
    Object.entries(all).map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}
