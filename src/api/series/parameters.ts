import type { Context } from 'hono';
import * as z from 'zod';
import type { Limits } from '../../config/limits.ts';
import { invalidParameter } from '../../model/error.ts';
import { jsonBody, validated } from '../validate.ts';

/** Every value that was sent, by the parameter's name in lower case. */
type Sent = Map<string, unknown[]>;

const ALIASES: Record<string, string[]> = { expanded: ['expand'], locale: ['language', 'lang'] };

/** The parameters that hold lists, with their other names. Their values add up; of any other, the first counts. */
const LISTS: Record<string, string[]> = {
  service: ['services'],
  category: ['categories'],
  station: ['stations', 'platform', 'platforms'],
  phenomenon: ['phenomena'],
  offering: ['offerings'],
  feature: ['features'],
  procedure: ['procedures'],
  timeseries: ['datasets'],
  valuetypes: [],
  platformtypes: [],
  fields: [],
};

/** Comma lists, repeated or in an array, without blanks and repeats. */
export const list = z
  .array(z.string())
  .transform((entries) => [...new Set(entries.flatMap((entry) => entry.split(',').map((id) => id.trim())))])
  .transform((entries) => entries.filter(Boolean));

/** A body can be read once, but several handlers may look at it. */
const bodies = new WeakMap<Request, Sent>();

/**
 * Validates the parameters that `schema` names, and ignores all others. Names ignore case, and a member of a POST's
 * body beats the query parameter.
 */
export async function readParameters<Schema extends z.ZodObject>(
  c: Context,
  schema: Schema,
  limits: Limits,
): Promise<z.output<Schema>> {
  const request = c.req.raw;
  if (request.method === 'POST' && !bodies.has(request)) bodies.set(request, members(await jsonBody(c, limits)));
  const body = bodies.get(request);
  const query = collect(new URL(request.url).searchParams);
  const given: Record<string, unknown> = {};
  for (const key of Object.keys(schema.shape)) {
    const name = key.toLowerCase();
    const value = (body && lookUp(body, name)) ?? lookUp(query, name);
    if (value !== undefined) given[key] = value;
  }
  return validated(schema, given);
}

function members(body: unknown): Sent {
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return collect(Object.entries(body));
  throw invalidParameter('body', 'The body must be a JSON object.');
}

function collect(entries: Iterable<[string, unknown]>): Sent {
  const sent: Sent = new Map();
  for (const [key, value] of entries) {
    const name = key.toLowerCase();
    if (value !== null && !sent.get(name)?.push(value)) sent.set(name, [value]);
  }
  return sent;
}

function lookUp(sent: Sent, name: string): unknown {
  const values = [name, ...(LISTS[name] ?? ALIASES[name] ?? [])].flatMap((spelling) => sent.get(spelling) ?? []);
  return name in LISTS && values.length ? values.flat() : values[0];
}
