import { bytesToHex, concatBytes } from '@noble/hashes/utils.js';
import { LRUCache } from 'lru-cache';
import type { Config } from '../../config/schema.ts';
import { MEGABYTE } from '../../model/numbers.ts';
import type { Trace } from '../../model/trace.ts';
import { type Audience, cacheControl, cacheTags, namesHost } from './shared-cache.ts';

const MAX_BYTES = 8 * MEGABYTE;
/** A longer answer is passed on as a stream, without an ETag. */
const MAX_ENTRY_BYTES = 2 * MEGABYTE;
/** How long a purge may take to reach another isolate. */
const MAX_KEEP_MILLISECONDS = 60_000;

export const HIT = 'Weir; hit';

interface Entry {
  body: Uint8Array;
  /** Those of a hit. The platform copies these far faster than it reads a plain object. */
  headers: Headers;
  audience: Audience;
  cacheControl: string;
  etag: string;
  freshUntil: number;
  keepUntil: number;
}

/** Finished answers to GET, in this isolate's memory. A hit costs no parsing and no storage call. */
export class ResponseCache {
  readonly #entries = new LRUCache<string, Entry>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ body }, key) => 1024 + 2 * key.length + body.length,
  });
  readonly #config: Config;
  #clearedAt = 0;

  constructor(config: Config) {
    this.#config = config;
  }

  lookUp(request: Request): Response | undefined {
    const entry = this.#entries.get(keyOf(request));
    return entry && entry.keepUntil > Date.now() ? this.#respond(request, entry) : undefined;
  }

  /** Keeps the answer if its trace allows, and gives it the headers that say what happened. */
  async finish(request: Request, response: Response, trace: Trace, startedAt: number): Promise<Response> {
    const { headers } = response;
    const isData = response.status === 200 && trace.freshUntil !== undefined;
    const stale = trace.stale ? 'values' : trace.staleCatalogue ? 'catalogue' : undefined;
    const status = cacheStatus(trace);
    if (isData) {
      if (trace.variesBy.size) headers.append('Vary', [...trace.variesBy].join(', '));
      headers.set('Cache-Status', status);
      if (stale) headers.set('Weir-Stale', stale);
      if (trace.missingServices.length) headers.set('Weir-Missing-Services', trace.missingServices.join(', '));
    }
    if (!isData || stale || trace.missingServices.length || !['GET', 'HEAD'].includes(request.method)) {
      headers.set('Cache-Control', 'no-store');
      return response;
    }

    const freshUntil = trace.freshUntil ?? 0;
    const body = response.body ? await bufferIfSmall(response.body) : new Uint8Array(0);
    const audience = this.#audienceOf(request, headers, body);
    const tags = cacheTags(trace);
    if (audience === 'public' && tags.length) headers.set('Cache-Tag', tags.join(','));
    if (body instanceof ReadableStream) {
      headers.set('Cache-Control', cacheControl(audience, freshUntil));
      return new Response(body, response);
    }
    const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', body), 0, 12);
    const etag = `"${bytesToHex(digest)}"`;
    headers.set('ETag', etag);
    const keepUntil = Math.min(freshUntil, Date.now() + MAX_KEEP_MILLISECONDS);
    headers.set('Cache-Status', HIT);
    const entry = { body, headers: new Headers(headers), audience, cacheControl: '', etag, freshUntil, keepUntil };
    if (startedAt > this.#clearedAt) this.#entries.set(keyOf(request), entry);
    const first = this.#respond(request, entry);
    first.headers.set('Cache-Status', status);
    return first;
  }

  clear(): void {
    this.#entries.clear();
    this.#clearedAt = Date.now();
  }

  #respond(request: Request, entry: Entry): Response {
    // Cloudflare weakens a tag when it compresses, so the match ignores `W/`.
    const known = request.headers.get('If-None-Match');
    const isUnchanged = known !== null && (known === '*' || known.includes(entry.etag));
    const { headers } = entry;
    const directives = cacheControl(entry.audience, entry.freshUntil);
    if (directives !== entry.cacheControl) headers.set('Cache-Control', directives);
    entry.cacheControl = directives;
    return isUnchanged ? new Response(null, { status: 304, headers }) : new Response(entry.body, { headers });
  }

  #audienceOf(request: Request, headers: Headers, body: Uint8Array | ReadableStream): Audience {
    if (this.#config.protect === 'all') return 'private';
    if (this.#config.externalUrl) return 'public';
    return body instanceof ReadableStream || namesHost(request, headers, body) ? 'private' : 'public';
  }
}

/** The URL holds the host, so links made for one host never reach another. */
function keyOf({ url, headers }: Request): string {
  return `${url}\n${headers.get('Accept')}\n${headers.get('Accept-Language')}`;
}

/** As in RFC 9211. */
function cacheStatus({ stale, fetched }: Trace): string {
  if (stale) return 'Weir; fwd=stale; detail=upstream-down';
  return fetched ? 'Weir; fwd=miss' : 'Weir; hit; detail=store';
}

async function bufferIfSmall(body: ReadableStream<Uint8Array>): Promise<Uint8Array | ReadableStream<Uint8Array>> {
  const reader = body.getReader();
  const chunks: Uint8Array[] = [];
  for (let size = 0; size <= MAX_ENTRY_BYTES; ) {
    const { value, done } = await reader.read();
    if (done) return concatBytes(...chunks);
    chunks.push(value);
    size += value.length;
  }
  return new ReadableStream({
    async pull(controller) {
      const chunk = chunks.shift() ?? (await reader.read()).value;
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    },
    cancel: (reason) => reader.cancel(reason),
  });
}
