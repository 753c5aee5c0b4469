import type { Context, Next } from 'hono';
import { clipped } from '../../model/text.ts';
import { unusedParameters } from './parameters.ts';

/** These keep the header far below what proxies take. */
const MAX_NAMES = 20;
const MAX_NAME_LENGTH = 40;

/** Names in `Weir-Ignored` the parameters that were unknown or had no effect, since they are no error. */
export async function reportIgnored(c: Context, next: Next): Promise<void> {
  await next();
  if (c.res.status !== 200) return;
  const names = unusedParameters(c)
    .slice(0, MAX_NAMES)
    .map((name) => encodeURIComponent(clipped(name, MAX_NAME_LENGTH).toWellFormed()));
  if (names.length) c.res.headers.set('Weir-Ignored', names.join(', '));
}
