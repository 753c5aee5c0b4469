import { Hono } from 'hono';
import type { ApiEnv } from '../api/api.ts';
import { jsonResponse } from '../api/respond.ts';
import { notFound, quote, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import { Trace } from '../model/trace.ts';
import { createApis } from './apis.ts';
import type { Runtime } from './runtime.ts';

export function createApp(runtime: Runtime): Hono<ApiEnv> {
  const apis = createApis(runtime);
  const app = new Hono<ApiEnv>({ strict: false });
  const errorResponse = (error: WeirError, path: string): Response => {
    if (error.status >= 500) logFailure('error', error, { path });
    const api = apis.find(({ mount }) => path === mount || path.startsWith(`${mount}/`));
    const body = api?.errorBody(error) ?? { status: error.status, code: error.code, message: error.message };
    const wait = error.details.retryAfterSeconds;
    return jsonResponse(body, error.status, wait === undefined ? {} : { 'Retry-After': String(wait) });
  };

  app.use((c, next) => {
    const trace = new Trace();
    c.set('base', runtime.config.externalUrl ?? new URL(c.req.url).origin);
    c.set('trace', trace);
    c.set('series', runtime.seriesReader(trace));
    return next();
  });
  app.get('/health', () => jsonResponse({ status: 'ok' }));
  for (const api of apis) app.route(api.mount, api.routes);
  app.notFound((c) => errorResponse(notFound(`There is no ${c.req.method} ${quote(c.req.path)}.`), c.req.path));
  app.onError((thrown, c) => errorResponse(WeirError.from(thrown), c.req.path));
  return app;
}
