import type { XmlElement } from './element.ts';
import { assertXmlStart } from './faults.ts';
import { withoutLoops } from './loops.ts';
import { type XmlHandler, XmlScanner } from './scanner.ts';
import { TreeBuilder } from './tree.ts';

export type TextChunks = AsyncIterable<string> | Iterable<string>;

const SNIFF_LENGTH = 512;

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
 * `divert` sees each element as it opens, and may give a handler that gets its content in place of the tree.
 * A document that goes round in a loop is refused, unless `headway` changes meanwhile.
 */
export async function streamElements(
  chunks: TextChunks,
  take: (element: XmlElement) => boolean,
  divert?: (element: XmlElement) => XmlHandler | undefined,
  headway?: () => number,
): Promise<XmlElement> {
  const tree = new TreeBuilder(take, divert);
  await streamXml(withoutLoops(chunks, headway), tree);
  return tree.root as XmlElement;
}

/** V8 keeps a whole chunk alive for the sake of one substring. Copy what is kept beyond a streamed read. */
export function detached<T>(value: T): T {
  return structuredClone(value);
}
