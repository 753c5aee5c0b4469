// What a cache in front of the gateway is told: Cloudflare's Workers Cache, or a proxy such as Varnish or nginx.

import { logFailure } from '../../model/log.ts';
import type { PurgeKind, Trace } from '../../model/trace.ts';

const MAX_CLIENT_SECONDS = 3600;
/** An isolate that has not heard of a purge yet may fill the cache again with what was purged. This bounds the harm. */
const MAX_SHARED_SECONDS = 300;
/** nginx takes 4 kB of headers. Beyond this many ids, an answer has the tag of their whole kind. */
const MAX_TAGS_OF_KIND = 25;

export type Audience = 'public' | 'private';

export function cacheControl(audience: Audience, freshUntil: number): string {
  const seconds = Math.max(0, Math.min(MAX_CLIENT_SECONDS, Math.floor((freshUntil - Date.now()) / 1000)));
  if (audience === 'private') return `private, max-age=${seconds}`;
  const shared = seconds > MAX_SHARED_SECONDS ? `, s-maxage=${MAX_SHARED_SECONDS}` : '';
  // By default Varnish serves expired answers while it asks again, and Cloudflare after an error, without Weir-Stale.
  return `public, max-age=${seconds}${shared}, stale-while-revalidate=0, stale-if-error=0`;
}

/**
 * Whether an answer holds the host that it was asked at, as in a link. Workers Cache leaves the host and the scheme out
 * of its key, so such an answer must not be shared.
 */
export function namesHost(request: Request, headers: Headers, body: Uint8Array): boolean {
  const { hostname } = new URL(request.url);
  // Other characters may be escaped in the answer, and would not be found.
  if (/[^\w.-]/.test(hostname)) return true;
  return [...headers.values(), new TextDecoder().decode(body)].some((text) => text.includes(hostname));
}

const tagOf = (kind: string, id: string): string => `${kind}:${encodeURIComponent(id.toWellFormed())}`;

export function cacheTags({ tags }: Trace): string[] {
  return Object.entries(tags).flatMap(([kind, ids]) =>
    ids.size > MAX_TAGS_OF_KIND ? kind : [...ids].map((id) => tagOf(kind, id)),
  );
}

/** `cache` is absent wherever Workers Cache is off. */
export async function purgeSharedCache(
  cache: CacheContext | undefined,
  kind: PurgeKind,
  id: string,
): Promise<'purged' | 'failed' | 'none'> {
  if (!cache) return 'none';
  try {
    const { success, errors } = await cache.purge({ tags: [tagOf(kind, id), kind] });
    if (!success) throw new Error(errors.map(({ message }) => message).join('; '));
    return 'purged';
  } catch (thrown) {
    logFailure('shared-cache-purge-failed', thrown, { kind, id });
    return 'failed';
  }
}
