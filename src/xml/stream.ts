import { XmlElement } from './element.ts';
import { assertXmlStart, tooMuch } from './faults.ts';
import { type XmlHandler, XmlScanner } from './scanner.ts';

export type TextChunks = AsyncIterable<string> | Iterable<string>;
export type TextSink = (text: string) => void;

const SNIFF_LENGTH = 512;
/** What the tree may hold at one time, roughly in bytes. An endless document must not end the isolate. */
const MAX_HELD = 40_000_000;
const HELD_BY_ELEMENT = 250;

/** Reads a document of any length. It resolves only if the document is whole and well-formed. */
export async function streamXml(chunks: TextChunks, handler: XmlHandler): Promise<void> {
  const scanner = new XmlScanner(handler);
  let start: string | undefined = '';
  const begin = (text: string): void => {
    assertXmlStart(text.slice(0, SNIFF_LENGTH));
    scanner.write(text);
    start = undefined;
  };
  for await (const chunk of chunks) {
    if (start === undefined) scanner.write(chunk);
    else {
      start = (start + chunk).trimStart();
      if (start.length >= SNIFF_LENGTH) begin(start);
    }
  }
  if (start !== undefined) begin(start);
  scanner.end();
}

/**
 * Builds a tree from a stream, but offers each element to `take` as it closes. An element that is taken (`true`)
 * is left out of the tree, so a list of any length is read in the memory of one member. Returns what remains.
 * `divert` sees each element as it opens, and may give a sink that gets the element's own text in its place.
 */
export async function streamElements(
  chunks: TextChunks,
  take: (element: XmlElement) => boolean,
  divert?: (element: XmlElement) => TextSink | undefined,
): Promise<XmlElement> {
  let root: XmlElement | undefined;
  let current: XmlElement | undefined;
  let diverted: XmlElement | undefined;
  let sink: TextSink | undefined;
  let follows = false;
  let held = 0;
  const heldBefore: number[] = [];
  const hold = (size: number): void => {
    held += size;
    if (held > MAX_HELD) throw tooMuch('markup that Weir must hold at once');
  };
  await streamXml(chunks, {
    open(qualifiedName, attributes, name) {
      current = new XmlElement(qualifiedName, attributes, current, name);
      root ??= current;
      follows = false;
      heldBefore.push(held);
      hold(HELD_BY_ELEMENT);
      const found = divert?.(current);
      if (found) [diverted, sink] = [current, found];
    },
    text(text) {
      if (current === diverted) sink?.(text);
      else if (follows || /\S/.test(text)) {
        hold(text.length);
        current?.content.push(text);
        follows = true;
      }
    },
    close() {
      const closed = current as XmlElement;
      current = closed.parent;
      follows = false;
      const before = heldBefore.pop() as number;
      if (take(closed)) held = before;
      else current?.content.push(closed);
    },
  });
  return root as XmlElement;
}

/** V8 keeps a whole chunk alive for the sake of one substring. Copy what is kept beyond a streamed read. */
export function detached<T>(value: T): T {
  return structuredClone(value);
}
