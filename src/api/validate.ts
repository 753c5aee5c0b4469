import { zValidator } from '@hono/zod-validator';
import type { Context } from 'hono';
import type * as z from 'zod';
import { toDotPath } from 'zod/v4/core';
import type { Limits } from '../config/limits.ts';
import { invalidParameter, WeirError } from '../model/error.ts';
import { MEGABYTE } from '../model/numbers.ts';
import type { Trace } from '../model/trace.ts';
import { BYTES_PER_VALUE } from '../upstream/memory-budget.ts';

/** A 400 that names the first field at fault. */
function invalidRequest(error: z.core.$ZodError): WeirError {
  const issue = error.issues[0] as z.core.$ZodIssue;
  // toDotPath would put a name such as sync-execute in brackets.
  const name = toDotPath(issue.path).replace(/^\["([\w-]+)"\]/, '$1') || 'body';
  return invalidParameter(name, `Invalid ${name}: ${issue.message.replace(/^Invalid input: /, '')}`);
}

/** Validates the query, for `c.req.valid('query')`. A repeated parameter arrives as an array. */
export function validQuery<Schema extends z.ZodType>(schema: Schema) {
  return zValidator('query', schema, (result) => {
    if (!result.success) throw invalidRequest(result.error);
  });
}

export function validated<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value);
  if (!result.success) throw invalidRequest(result.error);
  return result.data;
}

type Reviver = (key: string, value: unknown, context: { source?: string }) => unknown;

/** The request's JSON, within the limits on size and depth. */
export async function jsonBody(c: Context, limits: Limits, reviver?: Reviver): Promise<unknown> {
  if (!/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(c.req.header('Content-Type') ?? '')) {
    throw new WeirError(415, 'UnsupportedMediaType', 'The body must be JSON, sent as Content-Type: application/json.');
  }
  return parseJson(await bodyText(c.req.raw, limits.requestBytes, c.var.trace), limits, reviver);
}

function parseJson(text: string, limits: Limits, reviver?: Reviver): unknown {
  if (isDeeperThan(text, limits.jsonDepth)) {
    throw invalidParameter('body', `The body is nested more than ${limits.jsonDepth} levels deep.`);
  }
  try {
    return JSON.parse(text, reviver as Parameters<typeof JSON.parse>[1]);
  } catch (thrown) {
    throw invalidParameter('body', `The body is not JSON: ${(thrown as Error).message.slice(0, 200)}`);
  }
}

async function bodyText(request: Request, maxBytes: number, trace: Trace): Promise<string> {
  const tooLarge = new WeirError(413, 'RequestTooLarge', `The body is larger than the limit of ${maxBytes} bytes.`);
  if (Number(request.headers.get('Content-Length')) > maxBytes) throw tooLarge;
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: false });
  let text = '';
  let size = 0;
  try {
    for await (const chunk of request.body ?? []) {
      size += chunk.length;
      if (size > maxBytes) throw tooLarge;
      const isNextMegabyte = size % MEGABYTE < chunk.length;
      if (isNextMegabyte) await trace.hold(size / BYTES_PER_VALUE);
      text += decoder.decode(chunk, { stream: true });
    }
    return text + decoder.decode();
  } catch (thrown) {
    throw thrown instanceof WeirError ? thrown : invalidParameter('body', 'The body is cut off, or is not UTF-8.');
  }
}

function isDeeperThan(json: string, maxDepth: number): boolean {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '\\') at++;
    else if (character === '"') inString = !inString;
    else if (inString) continue;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > maxDepth) return true;
  }
  return false;
}
