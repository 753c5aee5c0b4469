import { Hono } from 'hono';
import * as z from 'zod';
import type { Api, ApiEnv, Operation } from '../api.ts';
import { errorBody, errorResponse } from '../operator/index.ts';
import { jsonResponse } from '../respond.ts';
import { openApiDocument } from './document.ts';
import { referenceResponse } from './reference-page.ts';

const JSON_MOUNT = '/openapi.json';

/** Describes the given APIs and itself, to programs and to readers. It names no service, so it needs no key. */
export function documentationApis(apis: readonly Api[]): Api[] {
  let document: object | undefined;
  const serving = (
    mount: string,
    operation: () => Operation,
    respond: (document: object, base: string) => Response | Promise<Response>,
  ): Api => {
    const routes = new Hono<ApiEnv>().get('/', (c) => {
      const { base, trace } = c.var;
      document ??= openApiDocument([...apis, ...own], { openapi: '3.1', title: 'Weir', url: base });
      trace.expiresBy(Number.POSITIVE_INFINITY);
      return respond({ ...document, servers: [{ url: base }] }, base);
    });
    return { title: 'Gateway', mount, routes, errorBody, operations: () => [operation()] };
  };
  const own: Api[] = [
    serving(JSON_MOUNT, jsonOperation, (document) => jsonResponse(document)),
    serving('/reference', pageOperation, (document, base) => referenceResponse(document, base + JSON_MOUNT)),
  ];
  return own;
}

function jsonOperation(): Operation {
  const json = z.looseObject({ openapi: z.string() });
  const responses = { 200: { description: 'OpenAPI 3.1.', json }, default: errorResponse() };
  return { id: 'getOpenApi', method: 'get', path: '/', summary: 'Every route, in OpenAPI', responses };
}

function pageOperation(): Operation {
  const responses = { 200: { description: 'The API reference.', media: ['text/html'] }, default: errorResponse() };
  return { id: 'getReference', method: 'get', path: '/', summary: 'Every route, as a page to read', responses };
}
