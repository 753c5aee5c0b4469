import { UPSTREAM_OPTIONS } from './upstream-options.ts';
import { usageError } from './usage.ts';

/** The flags of both commands that run the gateway, for `parseArgs`. */
export const RUN_OPTIONS = {
  ...UPSTREAM_OPTIONS,
  demo: { type: 'boolean', default: false },
  entry: { type: 'string' },
  port: { type: 'string', default: '8787' },
  state: { type: 'string' },
  verbose: { type: 'boolean', default: false },
  'no-rate-limits': { type: 'boolean', default: false },
} as const;

export function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw usageError(`--port: "${text}" is no port number.`);
  return Number(text);
}
