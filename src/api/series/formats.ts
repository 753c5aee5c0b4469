import type { Context } from 'hono';
import { preferences } from '../accept.ts';

/** Of formats that a client likes equally, the earlier is served. */
const MEDIA_TYPES = {
  json: ['application/json'],
  png: ['image/png', 'image/*'],
  svg: ['image/svg+xml'],
  pdf: ['application/pdf'],
  zip: ['application/zip'],
  csv: ['text/csv'],
};

export type Format = keyof typeof MEDIA_TYPES;

const FORMATS = Object.keys(MEDIA_TYPES) as Format[];

export function suffixOf(c: Context): Format | undefined {
  const suffix = /\.(\w+)\/?$/.exec(c.req.path)?.[1];
  return FORMATS.find((format) => format === suffix);
}

/** The path's suffix, else the best that `Accept` names, else JSON. */
export function formatOf(c: Context): Format {
  return suffixOf(c) ?? accepted(c.req.header('Accept')) ?? 'json';
}

function accepted(header: string | undefined): Format | undefined {
  const wanted = preferences(header);
  // A browser's address bar lists image types too.
  if (wanted.some(({ value }) => value === 'text/html')) return undefined;
  const qualities = FORMATS.map(
    (format) => wanted.find(({ value }) => MEDIA_TYPES[format].includes(value))?.quality ?? 0,
  );
  const best = Math.max(...qualities);
  const anything = wanted.find(({ value }) => value === '*/*')?.quality ?? 0;
  return best && best >= anything ? FORMATS[qualities.indexOf(best)] : undefined;
}
