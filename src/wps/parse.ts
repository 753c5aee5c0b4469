import { WeirError } from '../model/error.ts';
import { collapseSpace } from '../model/text.ts';
import { MAX_ELEMENTS, type UpstreamResponse } from '../upstream/response.ts';
import type { XmlElement } from '../xml/element.ts';
import { payloadOrThrow } from '../xml/ows.ts';
import { parseXml } from '../xml/parse.ts';
import { refuseUnsetOutput } from './zoo.ts';

/** The elements that hold what a process's author wrote, which some servers put into their XML unescaped. */
const PROSE = String.raw`(?:[\w.-]{1,40}:)?(?:Title|Abstract|Keyword|ExceptionText|Process(?:Accepted|Started|Paused|Succeeded))`;
const PROSE_ELEMENT = new RegExp(
  String.raw`(<(${PROSE})(?:\s[^<>]{0,500})?(?<!/)>)((?:(?!</?${PROSE}[\s/>])[\s\S]){0,20000})(</\2>)`,
  'g',
);
const BARE = /<!\[CDATA\[[\s\S]*?\]\]>|(<)|(&)(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)/g;

export interface WpsDocument {
  root: XmlElement;
  /** The texts that had to be escaped. */
  mended: string[];
}

/**
 * A WPS's document, out of its envelope. One bare `<` in a title must not cost a server all its processes, so a
 * document that is malformed is read again with such texts escaped. Identifiers and data are never changed.
 */
export function parseWpsDocument(text: string): WpsDocument {
  refuseUnsetOutput(text);
  const mended: string[] = [];
  let root: XmlElement;
  try {
    root = parseXml(text, MAX_ELEMENTS);
  } catch (thrown) {
    if (WeirError.from(thrown).code !== 'UnreadableResponse') throw thrown;
    const escaped = text.replace(PROSE_ELEMENT, (_whole, start: string, _name, content: string, end: string) => {
      const safe = content.replace(BARE, (found, less, and) => (less ? '&lt;' : and ? '&amp;' : found));
      if (safe !== content) mended.push(collapseSpace(content));
      return start + safe + end;
    });
    if (!mended.length) throw thrown;
    root = parseXml(escaped, MAX_ELEMENTS);
  }
  return { root: payloadOrThrow(root), mended };
}

export async function rootOf(response: UpstreamResponse): Promise<XmlElement> {
  return parseWpsDocument(await response.text()).root;
}
