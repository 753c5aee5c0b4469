import { quote, unreadable } from '../model/error.ts';
import { encodingFromBytes } from '../model/text.ts';

export type ByteChunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const PROLOG_BYTES = 256;

/**
 * Turns a body into text, wherever its chunks are cut. The encoding is taken from a byte-order mark, else the
 * Content-Type, else the XML prolog, else it is UTF-8.
 */
export async function* decodeText(chunks: ByteChunks, contentType?: string | null): AsyncGenerator<string> {
  let decoder: ChunkDecoder | undefined;
  let head: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    if (decoder) {
      yield decoder(chunk, false);
      continue;
    }
    head = joined(head, chunk);
    if (head.length < PROLOG_BYTES) continue;
    decoder = decoderFor(head, contentType);
    yield decoder(head, false);
  }
  yield decoder ? decoder(new Uint8Array(0), true) : decoderFor(head, contentType)(head, true);
}

type ChunkDecoder = (bytes: Uint8Array, isLast: boolean) => string;

function decoderFor(head: Uint8Array, contentType: string | null | undefined): ChunkDecoder {
  const start = String.fromCharCode(...head.subarray(0, PROLOG_BYTES));
  const declared = [
    /charset\s*=\s*"?([\w:.-]+)/i.exec(contentType ?? '')?.[1],
    /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w:.-]+)/.exec(start)?.[1],
  ];
  const marked = encodingFromBytes(head);
  // Text whose start is readable as ASCII is not UTF-16, whatever it says: .NET writes that prolog on UTF-8.
  const label = marked ?? declared.find((name) => name && !/^(utf-?16|unicode)/i.test(name)) ?? 'utf-8';
  const decoder = textDecoder(label);
  if (decoder.encoding === 'utf-8') return utf8Decoder();
  return (bytes, isLast) => decoder.decode(bytes, { stream: !isLast });
}

function textDecoder(label: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(label);
  } catch {
    throw unreadable(`The response is in the unknown encoding ${quote(label)}.`);
  }
}

/** Servers often call Latin-1 UTF-8. Bytes that cannot be UTF-8 are read as windows-1252 rather than lost. */
function utf8Decoder(): ChunkDecoder {
  const strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  let pending: Uint8Array = new Uint8Array(0);
  let isFirst = true;
  return (chunk, isLast) => {
    const bytes = joined(pending, chunk);
    const cut = isLast ? bytes.length : endOfWholeCharacters(bytes);
    pending = bytes.slice(cut);
    let text: string;
    try {
      text = strict.decode(bytes.subarray(0, cut));
    } catch {
      text = decodeMixed(bytes.subarray(0, cut));
    }
    if (isFirst && text.startsWith('\ufeff')) text = text.slice(1);
    isFirst = false;
    return text;
  };
}

/** The length of the sequence that this byte would begin in UTF-8. */
function sequenceLength(byte: number): number {
  return byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 1;
}

function endOfWholeCharacters(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] as number;
    if (byte >= 0xc0) return sequenceLength(byte) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

function decodeMixed(bytes: Uint8Array): string {
  const utf8 = new TextDecoder('utf-8', { fatal: false, ignoreBOM: true });
  const legacy = new TextDecoder('windows-1252');
  let text = '';
  let from = 0;
  for (let at = 0; at < bytes.length; at++) {
    if ((bytes[at] as number) < 0x80) continue;
    const sequence = bytes.subarray(at, at + sequenceLength(bytes[at] as number));
    if (utf8.decode(sequence).includes('\ufffd')) {
      text += utf8.decode(bytes.subarray(from, at)) + legacy.decode(bytes.subarray(at, at + 1));
      from = at + 1;
    } else at += sequence.length - 1;
  }
  return text + utf8.decode(bytes.subarray(from));
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (!first.length) return second;
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
