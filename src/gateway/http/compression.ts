import { acceptsGzip } from '../../model/encodings.ts';

/** CSV and CoverageJSON. Cloudflare compresses plain JSON, GeoJSON and SVG by itself, but not these. */
const TYPES = /^(text\/csv|application\/(prs\.coverage|vnd\.cov)\+json)/;

/** Given `Content-Encoding`, the runtime compresses the body. */
export function compress({ headers, status }: Response, request: Request): void {
  if (!TYPES.test(headers.get('Content-Type') ?? '') || headers.has('Content-Encoding')) return;
  // A process's output, marked by its sandbox, may trickle in. Held back by gzip, it would not notice a client leave.
  if (headers.get('Content-Security-Policy')?.startsWith('sandbox')) return;
  headers.append('Vary', 'Accept-Encoding');
  if (!acceptsGzip(request.headers.get('Accept-Encoding'))) return;
  const etag = headers.get('ETag');
  if (etag?.startsWith('"')) headers.set('ETag', `W/${etag}`);
  if (status !== 200) return;
  headers.set('Content-Encoding', 'gzip');
  headers.delete('Content-Length');
}
