import { Hono, type HonoRequest } from 'hono';
import { TrieRouter } from 'hono/router/trie-router';
import type { Api, ApiEnv } from '../../api/api.ts';
import { notFound, quote } from '../../model/error.ts';

export type Route = (request: Request, variables: ApiEnv['Variables']) => Promise<Response> | Response;

/** Joins the APIs. Errors are thrown on, so that they are rendered and logged in one place. */
export function createRouter(apis: readonly Api[]): Route {
  // Hono's default would first compile the routes to a regular expression, which is slow and cannot hold them.
  const app = new Hono<ApiEnv & { Bindings: ApiEnv['Variables'] }>({ strict: false, router: new TrieRouter() });
  app.use((c, next) => {
    c.set('base', c.env.base);
    c.set('trace', c.env.trace);
    c.set('series', c.env.series);
    c.set('purgeAnswers', c.env.purgeAnswers);
    noteHeadersRead(c.req, c.env.trace.variesBy);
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

/** So `Vary` names all that a route uses, and no more: a shared cache keeps a copy for each value of each. */
function noteHeadersRead(request: HonoRequest, names: Set<string>): void {
  const read = request.header.bind(request);
  request.header = ((name: string) => {
    names.add(name ?? '*');
    return read(name);
  }) as typeof read;
}
