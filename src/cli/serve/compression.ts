import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { constants, createGzip, type Gzip } from 'node:zlib';
import { acceptsGzip } from '../../model/encodings.ts';

const COMPRESSIBLE = /^(text\/|application\/(json|xml|javascript)\b|[^;]+\+(json|xml)\b)/;
/** A shorter body fits in one packet anyway. */
const MIN_BYTES = 500;

/** Does what Cloudflare does in front of a Worker. Changes `headers` to match, and gives the stream to write through. */
export function compressorFor(
  request: IncomingMessage,
  status: number,
  headers: OutgoingHttpHeaders,
): Gzip | undefined {
  if (headers['content-encoding'] || !COMPRESSIBLE.test(String(headers['content-type']))) return undefined;
  if (Number(headers['content-length']) < MIN_BYTES && status !== 304) return undefined;
  const { vary, etag } = headers;
  if (!/accept-encoding/i.test(String(vary))) headers.vary = vary ? `${vary}, Accept-Encoding` : 'Accept-Encoding';
  if (!acceptsGzip(request.headers['accept-encoding'])) return undefined;
  if (etag?.startsWith('"')) headers.etag = `W/${etag}`;
  if (status === 204 || status === 304) return undefined;
  headers['content-encoding'] = 'gzip';
  delete headers['content-length'];
  // Flushed, so that an output that trickles in is not held back.
  return request.method === 'HEAD' ? undefined : createGzip({ flush: constants.Z_SYNC_FLUSH });
}
