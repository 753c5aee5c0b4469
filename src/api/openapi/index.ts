import { Hono } from 'hono';
import * as z from 'zod';
import type { Api, ApiEnv, Operation } from '../api.ts';
import { errorBody, errorResponse } from '../operator/index.ts';
import { jsonResponse } from '../respond.ts';
import { openApiDocument } from './document.ts';

/** Serves the description of the given APIs and of itself. It names no service, so it needs no key. */
export function openApi(apis: readonly Api[]): Api {
  const routes = new Hono<ApiEnv>();
  const api: Api = { title: 'Gateway', mount: '/openapi.json', routes, errorBody, operations };
  let document: object | undefined;

  routes.get('/', (c) => {
    const { base, trace } = c.var;
    document ??= openApiDocument([...apis, api], { openapi: '3.1', title: 'Weir', url: base });
    trace.expiresBy(Number.POSITIVE_INFINITY);
    return jsonResponse({ ...document, servers: [{ url: base }] });
  });

  return api;
}

function operations(): Operation[] {
  const json = z.looseObject({ openapi: z.string() });
  const responses = { 200: { description: 'OpenAPI 3.1.', json }, default: errorResponse() };
  return [{ id: 'getOpenApi', method: 'get', path: '/', summary: 'This document', responses }];
}
