import { Hono } from 'hono';
import type { Api, ApiEnv } from '../../api/api.ts';
import { notFound, quote } from '../../model/error.ts';

export type Route = (request: Request, variables: ApiEnv['Variables']) => Promise<Response> | Response;

/** Joins the APIs. Errors are thrown on, so that they are rendered and logged in one place. */
export function createRouter(apis: readonly Api[]): Route {
  const app = new Hono<ApiEnv & { Bindings: ApiEnv['Variables'] }>({ strict: false });
  app.use((c, next) => {
    c.set('base', c.env.base);
    c.set('trace', c.env.trace);
    c.set('series', c.env.series);
    return next();
  });
  for (const api of apis) app.route(api.mount || '/', api.routes);
  app.notFound((c) => {
    throw notFound(`There is no ${c.req.method} ${quote(c.req.path)}.`);
  });
  app.onError((thrown) => {
    throw thrown;
  });
  // Hono would drop the body of a HEAD at once, but the ETag is made from it.
  return (request, variables) =>
    app.fetch(request.method === 'HEAD' ? new Request(request, { method: 'GET' }) : request, variables);
}
