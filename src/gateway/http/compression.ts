/** Cloudflare compresses JSON and SVG by itself, but not CSV. Given this header, the runtime compresses the body. */
export function compressCsv({ headers, status }: Response, request: Request): void {
  if (!headers.get('Content-Type')?.startsWith('text/csv') || headers.has('Content-Encoding')) return;
  // A process's output, marked by its sandbox, may trickle in. Held back by gzip, it would not notice a client leave.
  if (headers.get('Content-Security-Policy')?.startsWith('sandbox')) return;
  headers.append('Vary', 'Accept-Encoding');
  if (!/\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(request.headers.get('Accept-Encoding') ?? '')) return;
  const etag = headers.get('ETag');
  if (etag?.startsWith('"')) headers.set('ETag', `W/${etag}`);
  if (status !== 200) return;
  headers.set('Content-Encoding', 'gzip');
  headers.delete('Content-Length');
}
