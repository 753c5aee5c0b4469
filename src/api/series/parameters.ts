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

interface Received {
  query: Sent;
  body: Sent | undefined;
  /** The names as the client spelled them. */
  names: string[];
  /** The names, in lower case, that a handler has read. */
  used: Set<string>;
}

/** A body can be read once, but several handlers may look at it. */
const received = new WeakMap<Request, Received>();

/**
 * Validates the parameters that `schema` names, and ignores all others. Names ignore case, and a member of a POST's
 * body beats the query parameter.
 */
export async function readParameters<Schema extends z.ZodObject>(
  c: Context,
  schema: Schema,
  limits: Limits,
): Promise<z.output<Schema>> {
  const { query, body, used } = received.get(c.req.raw) ?? (await receive(c, limits));
  const given: Record<string, unknown> = {};
  for (const key of Object.keys(schema.shape)) {
    const name = key.toLowerCase();
    const value = (body && lookUp(body, name)) ?? lookUp(query, name);
    if (value === undefined) continue;
    given[key] = value;
    const spellings = spellingsOf(name).filter((spelling) => body?.has(spelling) || query.has(spelling));
    const first = spellings.find((spelling) => body?.has(spelling)) ?? (spellings[0] as string);
    for (const spelling of name in LISTS ? spellings : [first]) used.add(spelling);
  }
  return validated(schema, given);
}

/** Says that parameters which were read have no effect on this request. */
export function ignoreParameters(c: Context, names: readonly string[]): void {
  const used = received.get(c.req.raw)?.used;
  for (const spelling of names.flatMap((name) => spellingsOf(name.toLowerCase()))) used?.delete(spelling);
}

/** What was sent, but not read or without effect. */
export function unusedParameters(c: Context): string[] {
  const { names, used } = received.get(c.req.raw) ?? { names: [...new URL(c.req.url).searchParams.keys()] };
  return [...new Set(names)].filter((name) => name && !used?.has(name.toLowerCase()));
}

async function receive(c: Context, limits: Limits): Promise<Received> {
  const query = [...new URL(c.req.url).searchParams];
  const body = c.req.method === 'POST' ? members(await jsonBody(c, limits)) : undefined;
  const names = [...query, ...(body ?? [])].flatMap(([name, value]) => (value === null ? [] : name));
  const all = { query: collect(query), body: body && collect(body), names, used: new Set<string>() };
  received.set(c.req.raw, all);
  return all;
}

function members(body: unknown): [string, unknown][] {
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return Object.entries(body);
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

function spellingsOf(name: string): string[] {
  return [name, ...(LISTS[name] ?? ALIASES[name] ?? [])];
}

function lookUp(sent: Sent, name: string): unknown {
  const values = spellingsOf(name).flatMap((spelling) => sent.get(spelling) ?? []);
  return name in LISTS && values.length ? values.flat() : values[0];
}
