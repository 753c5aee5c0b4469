import { Hono, type HonoRequest } from 'hono';
import { TrieRouter } from 'hono/router/trie-router';
import type { Api, ApiEnv } from '../../api/api.ts';
import { jsonResponse } from '../../api/respond.ts';
import { notFound, quote, WeirError } from '../../model/error.ts';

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
  for (const api of apis) for (const mount of mountsOf(api)) app.route(mount || '/', api.routes);
  app.notFound(({ req: { method, path } }) => {
    const api = apiAt(apis, path);
    const allowed = api?.methodsAt?.(path.slice(api.mount.length)) ?? [];
    if (!api || !allowed.length || allowed.includes(method)) throw notFound(`There is no ${method} ${quote(path)}.`);
    const error = new WeirError(405, 'MethodNotAllowed', `${quote(path)} takes ${allowed.join(', ')}, not ${method}.`);
    return jsonResponse(api.errorBody(error), 405, { Allow: [...allowed, 'OPTIONS'].join(', ') });
  });
  app.onError((thrown) => {
    throw thrown;
  });
  // Hono would drop the body of a HEAD at once, but the ETag is made from it.
  return (request, variables) =>
    app.fetch(request.method === 'HEAD' ? new Request(request, { method: 'GET' }) : request, variables);
}

/** The API whose error shape a path has. */
export function apiAt(apis: readonly Api[], path: string): Api | undefined {
  return apis.find((api) => mountsOf(api).some((mount) => `${path}/`.startsWith(`${mount}/`)));
}

function mountsOf({ mount, aliases = [] }: Api): string[] {
  return [mount, ...aliases];
}

/** So `Vary` names all that a route uses, and no more: a shared cache keeps a copy for each value of each. */
function noteHeadersRead(request: HonoRequest, names: Set<string>): void {
  const read = request.header.bind(request);
  request.header = ((name: string) => {
    names.add(name ?? '*');
    return read(name);
  }) as typeof read;
}
