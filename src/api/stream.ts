import { JSON_TYPE } from './respond.ts';

const CHUNK_CHARACTERS = 65_536;

/** Gathers small pieces of text into chunks of UTF-8. */
export function* encoded(pieces: Iterable<string>): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = '';
  for (const piece of pieces) {
    text += piece;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield encoder.encode(text);
    text = '';
  }
  if (text) yield encoder.encode(text);
}

/** Writes the chunks as the client takes them. The status is sent first, so making them must not be able to fail. */
export function streamResponse(chunks: Generator<Uint8Array>, type: string, headers = new Headers()): Response {
  headers.set('Content-Type', type);
  const first = chunks.next().value;
  const second = chunks.next().value;
  if (!second) return new Response(first, { headers });
  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      controller.enqueue(first);
      controller.enqueue(second);
    },
    pull(controller) {
      const { done, value } = chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  return new Response(body, { headers });
}

export function streamJson(pieces: Iterable<string>, headers?: Headers): Response {
  return streamResponse(encoded(pieces), JSON_TYPE, headers);
}

/** A JSON array or object, of which `write` gives each entry in pieces. */
export function* enclosed<Entry>(
  [open, close]: '[]' | '{}',
  entries: Iterable<Entry>,
  write: (entry: Entry) => Iterable<string>,
): Generator<string> {
  yield open as string;
  let isFirst = true;
  for (const entry of entries) {
    if (!isFirst) yield ',';
    isFirst = false;
    yield* write(entry);
  }
  yield close as string;
}
