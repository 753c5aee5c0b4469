import { SaxesParser } from 'saxes';
import { type Attributes, XmlElement } from './element.ts';
import { Entities } from './entities.ts';
import { assertXmlStart, MAX_XML_DEPTH, malformed, tooDeep } from './faults.ts';

export type TextChunks = AsyncIterable<string> | Iterable<string>;

/** Receives a document piece by piece. Names keep their prefixes; one text may come in several calls. */
export interface XmlHandler {
  open(qualifiedName: string, attributes: Attributes): void;
  text(text: string): void;
  close(): void;
}

const SNIFF_LENGTH = 512;

/** A strict parser that throws the gateway's errors, and bounds depth and entities. */
export function parserFor(handler: XmlHandler): Pick<SaxesParser, 'write' | 'close'> {
  const parser = new SaxesParser({ position: false, xmlns: false });
  const entities = new Entities();
  let depth = 0;
  parser.ENTITIES = new Proxy({}, { get: (_, name) => entities.resolve(String(name)) });
  parser.on('doctype', (doctype) => entities.declare(doctype));
  parser.on('error', (error) => {
    throw malformed(error.message);
  });
  parser.on('opentag', (tag) => {
    if (++depth > MAX_XML_DEPTH) throw tooDeep();
    handler.open(tag.name, tag.attributes);
  });
  parser.on('closetag', () => {
    depth--;
    handler.close();
  });
  const onText = (text: string): void => {
    if (depth) handler.text(text);
  };
  parser.on('text', onText);
  parser.on('cdata', onText);
  return parser;
}

/** Reads a document of any length. It resolves only if the document is whole and well-formed. */
export async function streamXml(chunks: TextChunks, handler: XmlHandler): Promise<void> {
  const parser = parserFor(handler);
  let start: string | undefined = '';
  const begin = (text: string): void => {
    assertXmlStart(text.slice(0, SNIFF_LENGTH));
    parser.write(text);
    start = undefined;
  };
  for await (const chunk of chunks) {
    if (start === undefined) parser.write(chunk);
    else {
      start = (start + chunk).trimStart();
      if (start.length >= SNIFF_LENGTH) begin(start);
    }
  }
  if (start !== undefined) begin(start);
  parser.close();
}

/**
 * Builds a tree from a stream, but offers each element to `take` as it closes. An element that is taken (`true`)
 * is left out of the tree, so a list of any length is read in the memory of one member. Returns what remains.
 */
export async function streamElements(chunks: TextChunks, take: (element: XmlElement) => boolean): Promise<XmlElement> {
  let root: XmlElement | undefined;
  let current: XmlElement | undefined;
  await streamXml(chunks, {
    open(qualifiedName, attributes) {
      current = new XmlElement(qualifiedName, attributes, current);
      root ??= current;
    },
    text(text) {
      if (/\S/.test(text) || typeof current?.content.at(-1) === 'string') current?.content.push(text);
    },
    close() {
      const closed = current as XmlElement;
      current = closed.parent;
      if (!take(closed)) current?.content.push(closed);
    },
  });
  return root as XmlElement;
}

/** V8 keeps a whole chunk alive for the sake of one substring. Copy what is kept beyond a streamed read. */
export function detached<T>(value: T): T {
  return structuredClone(value);
}
