import type { OutputContent } from '../model/process-backend.ts';

const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+ *(;[\x20-\x7e]*)?$/;

/** A foreign media type, fit for a header. */
export function safeMediaType(mediaType = ''): string {
  return MEDIA_TYPE.test(mediaType) ? mediaType : 'application/octet-stream';
}

/** A process's output is foreign content on the gateway's origin, so a browser must not run it. */
export function outputResponse({ mediaType, body }: OutputContent): Response {
  return new Response(body, {
    headers: {
      'Content-Type': safeMediaType(mediaType),
      'Content-Security-Policy': "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'",
      'X-Content-Type-Options': 'nosniff',
    },
  });
}
