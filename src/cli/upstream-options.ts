import { httpUrl } from '../config/fields.ts';
import { usageError } from './usage.ts';

/** The flags by which a command is told of its upstreams, for `parseArgs`. */
export const URL_OPTIONS = {
  sos: { type: 'string', multiple: true },
  wps: { type: 'string', multiple: true },
} as const;

export const UPSTREAM_OPTIONS = { ...URL_OPTIONS, config: { type: 'string' } } as const;

export interface UpstreamFlags {
  config?: string | undefined;
  sos?: string[] | undefined;
  wps?: string[] | undefined;
}

export type UrlSettings = Record<'sos' | 'wps', { id: string; url: string; filterTimeSeriesRequests?: boolean }[]>;

/** The ids are `sos`, `sos2`, … and `1`, `2`, …; the first WPS is service 1, as TAMIS clients expect. */
export function settingsForUrls({ sos = [], wps = [] }: UpstreamFlags): UrlSettings {
  return {
    sos: sos.map((url, index) => ({ id: index ? `sos${index + 1}` : 'sos', url: checked('--sos', url) })),
    wps: wps.map((url, index) => ({ id: `${index + 1}`, url: checked('--wps', url), filterTimeSeriesRequests: true })),
  };
}

function checked(flag: string, url: string): string {
  if (httpUrl.safeParse(url).success) return url.trim();
  throw usageError(`${flag}: must be an http:// or https:// URL.`);
}
