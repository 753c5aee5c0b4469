const EXPOSED = [
  'Content-Type, Content-Encoding, Content-Disposition, Link, Location, ETag, Retry-After, Preference-Applied',
  'Cache-Status, Server-Timing, Weir-Stale, Weir-Missing-Services, Weir-Latest-Values, X-Request-Id',
  'Weir-Ignored, Age, CF-Cache-Status',
].join(', ');

export function preflight(): Response {
  return new Response(null, {
    status: 204,
    headers: {
      'Access-Control-Allow-Methods': 'GET, POST, HEAD, PUT, DELETE, OPTIONS',
      'Access-Control-Allow-Headers':
        'Content-Type, Content-Encoding, Accept, Accept-Language, Authorization, Prefer, If-None-Match',
      'Access-Control-Max-Age': '86400',
    },
  });
}

/** Applied after the cache, so that one entry serves every origin. */
export function allowOrigin(headers: Headers, request: Request, origins: readonly string[]): void {
  let allowed: string | null = '*';
  if (!origins.includes('*')) {
    headers.append('Vary', 'Origin');
    allowed = request.headers.get('Origin');
    if (allowed === null || !origins.includes(allowed)) return;
  }
  headers.set('Access-Control-Allow-Origin', allowed);
  headers.set('Access-Control-Expose-Headers', EXPOSED);
}
