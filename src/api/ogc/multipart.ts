import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { essenceOf } from '../../model/process.ts';
import type { OutputContent } from '../../model/process-backend.ts';
import { safeMediaType } from '../output-response.ts';
import { pathSegment } from '../path-segment.ts';

export interface Part {
  id: string;
  mediaType: string | undefined;
  /** A part with a location has no body. */
  location?: string;
  body?: Uint8Array;
}

/** `multipart/related` (RFC 2387), of at least one part. */
export function multipart(parts: Part[]): OutputContent {
  // Made after the parts, and random, so that none can hold it.
  const boundary = crypto.randomUUID();
  const pieces = parts.flatMap(({ id, mediaType, location, body = new Uint8Array(0) }) => {
    const headers = [`Content-ID: <${pathSegment(id)}>`, `Content-Type: ${safeMediaType(mediaType)}`];
    if (location) headers.push(`Content-Location: ${location}`);
    return [utf8ToBytes(`--${boundary}\r\n${headers.join('\r\n')}\r\n\r\n`), body, utf8ToBytes('\r\n')];
  });
  return {
    mediaType: `multipart/related; boundary=${boundary}; type="${essenceOf(safeMediaType(parts[0]?.mediaType))}"`,
    body: concatBytes(...pieces, utf8ToBytes(`--${boundary}--\r\n`)),
  };
}
