import { concatBytes } from '@noble/hashes/utils.js';
import { decodeBase64 } from '../model/base64.ts';
import { unreadable } from '../model/error.ts';
import { essenceOf, type Format, isBase64, isTextType } from '../model/process.ts';
import type { OutputContent, Reference } from '../model/process-backend.ts';
import type { UpstreamResponse } from '../upstream/response.ts';
import type { Upstream } from '../upstream/upstream.ts';
import { payloadOrThrow } from '../xml/ows.ts';
import { parseXml } from '../xml/parse.ts';

const SNIFFED_BYTES = 512;
const MAX_REPORT_BYTES = 65_536;
const ROOT_NAME = /^(?:\s|<\?[^>]*>|<!--(?:(?!-->).)*-->)*<(?:!doctype\s+)?(?:[\w.-]+:)?(\w+)/is;
/** The media types that an HTML page can rightly have. */
const PAGE_TYPE = /^$|html|^text\/plain$|octet-stream/;

type StreamedContent = OutputContent & { body: ReadableStream<Uint8Array> };
type Chunks = AsyncGenerator<Uint8Array>;

/** Streams a referenced output. Its start is read first, so that an early fault is still an error response. */
export async function outputContent(
  upstream: Upstream,
  { href, format, needsPost }: Reference,
): Promise<StreamedContent> {
  if (needsPost)
    throw unreadable('The output must be fetched by POST, which the gateway does not do. Ask for it by value.');
  const request = { url: href, headers: { Accept: '*/*' }, leaveOpen: true };
  return upstream.read(request, (response) => contentIn(response, format));
}

async function contentIn(response: UpstreamResponse, format: Format): Promise<StreamedContent> {
  const rest = response.bytes();
  const head = await readHead(rest, SNIFFED_BYTES);
  const start = new TextDecoder().decode(head.subarray(0, SNIFFED_BYTES));
  const rootName = ROOT_NAME.exec(start)?.[1]?.toLowerCase();
  if (rootName === 'exceptionreport') {
    payloadOrThrow(parseXml(new TextDecoder().decode(await readHead(joined(head, rest), MAX_REPORT_BYTES))));
    throw unreadable('The server sent an exception report in place of the output.');
  }
  if (rootName === 'html' && !PAGE_TYPE.test(essenceOf(format.mediaType))) {
    throw unreadable('The server sent an HTML page in place of the output.');
  }
  const isEncoded = isBase64(format) && startsAsBase64(start, format);
  const whole = joined(head, rest);
  const chunks = isEncoded ? decoded(whole) : whole;
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { value, done } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => response.close(),
  });
  // File servers guess a type from the name, so the WPS's word counts; but only they know the character set.
  const served = response.headers.get('Content-Type') ?? undefined;
  const isSameType = !format.mediaType?.includes(';') && essenceOf(served) === essenceOf(format.mediaType);
  return { mediaType: isSameType ? served : (format.mediaType ?? served), body };
}

/** PyWPS says base64 of files that are not. Text may be of the same alphabet, but then hardly ever stands for UTF-8. */
function startsAsBase64(start: string, { mediaType }: Format): boolean {
  if (!/^[A-Za-z\d+/=\r\n]+$/.test(start)) return false;
  if (!isTextType(mediaType)) return true;
  const isCut = start.length === SNIFFED_BYTES;
  const bare = start.replace(/\s/g, '');
  try {
    const bytes = decodeBase64(isCut ? bare.slice(0, bare.length - (bare.length % 4)) : bare);
    new TextDecoder('utf-8', { fatal: true, ignoreBOM: false }).decode(bytes, { stream: isCut });
    return true;
  } catch {
    return false;
  }
}

async function readHead(chunks: Chunks, length: number): Promise<Uint8Array> {
  let head: Uint8Array = new Uint8Array(0);
  while (head.length < length) {
    const { value, done } = await chunks.next();
    if (done) break;
    head = concatBytes(head, value);
  }
  return head;
}

async function* joined(head: Uint8Array, rest: Chunks): Chunks {
  if (head.length) yield head;
  yield* rest;
}

async function* decoded(chunks: Chunks): Chunks {
  const decoder = new TextDecoder();
  let pending = '';
  for await (const chunk of chunks) {
    pending += decoder.decode(chunk).replace(/\s+/g, '');
    const whole = pending.length - (pending.length % 4);
    if (whole) yield decodeBase64(pending.slice(0, whole));
    pending = pending.slice(whole);
  }
  if (pending) yield decodeBase64(pending);
}
