import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { WeirError } from '../model/error.ts';

/** The flags by which a command is told of its upstreams, for `parseArgs`. */
export const UPSTREAM_OPTIONS = {
  config: { type: 'string' },
  sos: { type: 'string', multiple: true },
  wps: { type: 'string', multiple: true },
} as const;

interface UpstreamFlags {
  config?: string | undefined;
  sos?: string[] | undefined;
  wps?: string[] | undefined;
}

export function usageError(message: string): WeirError {
  return new WeirError(400, 'Usage', message);
}

/** npm runs a script in the package's folder, but the user means the one that they stand in. */
export function userPath(path: string): string {
  const isOwnScript = ['start', 'weir'].includes(process.env.npm_lifecycle_event ?? '');
  return resolve((isOwnScript && process.env.INIT_CWD) || '.', path);
}

/** The ids are `sos`, `sos2`, … and `1`, `2`, …; the first WPS is service 1, as TAMIS clients expect. */
export function settingsForUrls({ sos = [], wps = [] }: UpstreamFlags): object {
  return {
    sos: sos.map((url, index) => ({ id: index ? `sos${index + 1}` : 'sos', url })),
    wps: wps.map((url, index) => ({ id: String(index + 1), url, filterTimeSeriesRequests: true })),
  };
}

/** The bytes of a weir.json, or nothing if the flags name no upstream. */
export function settingsFromFlags(flags: UpstreamFlags): Uint8Array | undefined {
  const hasUrls = Boolean(flags.sos || flags.wps);
  if (flags.config === undefined) return hasUrls ? Buffer.from(JSON.stringify(settingsForUrls(flags))) : undefined;
  if (hasUrls) throw usageError('Give either --config, or --sos and --wps.');
  try {
    return readFileSync(userPath(flags.config));
  } catch (thrown) {
    throw usageError(`--config: cannot read ${flags.config} (${(thrown as NodeJS.ErrnoException).code}).`);
  }
}
