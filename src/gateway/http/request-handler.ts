import type { Api } from '../../api/api.ts';
import { isUpgrade, subprotocolsOf } from '../../api/bearer.ts';
import { errorBody } from '../../api/operator/index.ts';
import { jsonResponse } from '../../api/respond.ts';
import { derived } from '../../model/derived.ts';
import { WeirError } from '../../model/error.ts';
import { log } from '../../model/log.ts';
import { type PurgeKind, Trace } from '../../model/trace.ts';
import { MemoryBudget } from '../../upstream/memory-budget.ts';
import { Apis } from '../apis.ts';
import type { Runtime } from '../runtime.ts';
import { Access, isExecute } from './access.ts';
import { compress } from './compression.ts';
import { allowOrigin, preflight } from './cors.ts';
import { HIT, ResponseCache } from './response-cache.ts';
import { apiAt, createRouter } from './router.ts';
import { purgeSharedCache } from './shared-cache.ts';
import { untilSent } from './until-sent.ts';

interface Call {
  request: Request;
  path: string;
  startedAt: number;
  sharedCache: CacheContext | undefined;
}

const routerOf = derived(createRouter);

/** What every request passes through: keys, the response cache, the APIs, errors, CORS and the log, in that order. */
export class RequestHandler {
  readonly #runtime: Runtime;
  readonly #access: Access;
  readonly #cache: ResponseCache;
  readonly #budget: MemoryBudget;
  readonly #apis: Apis;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.#access = new Access(runtime.config, runtime.env);
    this.#cache = new ResponseCache(runtime.config);
    this.#budget = new MemoryBudget(runtime.config.limits);
    this.#apis = new Apis(runtime);
  }

  async fetch(request: Request, sharedCache?: CacheContext): Promise<Response> {
    const startedAt = Date.now();
    const { method, url } = request;
    const path = pathOf(url);
    let response: Response;
    let cached: Response | undefined;
    let error: WeirError | undefined;
    try {
      if (method === 'OPTIONS') response = preflight();
      else {
        this.#access.authorise(request, path);
        const isCacheable = (method === 'GET' || method === 'HEAD') && !isUpgrade(request);
        cached = isCacheable ? this.#cache.lookUp(request) : undefined;
        response = cached ?? (await this.#answer({ request, path, startedAt, sharedCache }));
      }
    } catch (thrown) {
      error = WeirError.from(thrown);
      // Setting them up may be what has failed.
      const apis = await this.#apis.for(request, path).catch(() => []);
      response = errorResponse(error, apiAt(apis, path));
    }

    const id = crypto.randomUUID();
    const milliseconds = Date.now() - startedAt;
    const { headers, status } = response;
    headers.set('X-Request-Id', id);
    headers.append('Server-Timing', `total;dur=${milliseconds}`);
    // A browser closes a socket that has not chosen one of its subprotocols.
    const [protocol] = status === 101 ? subprotocolsOf(request) : [];
    if (protocol) headers.set('Sec-WebSocket-Protocol', protocol);
    compress(response, request);
    allowOrigin(headers, request, this.#runtime.config.corsOrigins);
    log('request', {
      id,
      method,
      // A job's id is what protects its results.
      path: path.replace(/(\/jobs\/[^/]{8})[^/]+/, '$1…'),
      status,
      milliseconds,
      cache: cached ? HIT : (headers.get('Cache-Status') ?? undefined),
      error: error && { code: error.code, message: error.message, detail: error.details.detail },
    });
    return response;
  }

  async #answer(call: Call): Promise<Response> {
    const { request } = call;
    const reservation = this.#budget.reserve();
    try {
      const trace = new Trace((cost) => this.#access.admit(request, cost), reservation.hold);
      const response = await this.#routed(call, trace);
      // An answer with an ETag has been written already.
      if (reservation.isCounted() && request.method !== 'HEAD' && !response.headers.has('ETag'))
        return untilSent(response, reservation);
      reservation.release();
      return response;
    } catch (thrown) {
      reservation.release();
      throw thrown;
    }
  }

  async #routed({ request, path, startedAt, sharedCache }: Call, trace: Trace): Promise<Response> {
    if (isExecute(request.method, path)) await trace.admit('execute');
    const base = this.#runtime.config.externalUrl ?? new URL(request.url).origin;
    const purgeAnswers = (kind: PurgeKind, id: string): Promise<string> => {
      this.#cache.clear();
      return purgeSharedCache(sharedCache, kind, id);
    };
    const routed = await routerOf(await this.#apis.for(request, path))(request, {
      base,
      trace,
      series: this.#runtime.seriesReader(trace),
      purgeAnswers,
    });
    routed.headers.set('X-Content-Type-Options', 'nosniff');
    const response = await this.#cache.finish(request, routed, trace, startedAt);
    for (const [name, milliseconds] of trace.timings)
      response.headers.append('Server-Timing', `${name};dur=${milliseconds}`);
    return response;
  }
}

/** Without parsing the URL, which would cost a cached answer a good part of its time. */
function pathOf(url: string): string {
  const query = url.indexOf('?');
  return url.slice(url.indexOf('/', 'https://'.length), query < 0 ? undefined : query);
}

export function errorResponse(error: WeirError, api?: Api): Response {
  const headers: Record<string, string> = { 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' };
  const { retryAfterSeconds } = error.details;
  if (retryAfterSeconds !== undefined) headers['Retry-After'] = String(retryAfterSeconds);
  if (error.status === 401) headers['WWW-Authenticate'] = 'Bearer';
  return jsonResponse(api ? api.errorBody(error) : errorBody(error), error.status, headers);
}
