import { quote } from '../model/error.ts';
import type { Attributes } from './element.ts';
import { Entities } from './entities.ts';
import { MAX_XML_DEPTH, malformed, tooDeep } from './faults.ts';
import { StartTags } from './tags.ts';

/** Receives a document piece by piece. One text may come in several calls. */
export interface XmlHandler {
  open(qualifiedName: string, attributes: Attributes, localName: string): void;
  text(text: string): void;
  close(): void;
}

const MAX_TAG_LENGTH = 131_072;
const CDATA_END = ']]>';
const SECTIONS = [
  ['<!--', '-->'],
  ['<![CDATA[', CDATA_END],
  ['<?', '?>'],
] as const;
const DOCTYPE = /<!DOCTYPE[^[>]*(?:\[[\s\S]*?\]\s*)?>/y;
const SLASH = 0x2f;
const BANG = 0x21;
const QUESTION_MARK = 0x3f;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
/** What a step gives when the text ends before its piece of markup does. */
const UNFINISHED = -1;

/**
 * A streaming XML reader that checks the document's structure. Unlike saxes, which its tests hold it against, it hands
 * on a text as it arrives: an array of a million values is one text.
 */
export class XmlScanner {
  readonly #handler: XmlHandler;
  readonly #entities = new Entities();
  readonly #tags = new StartTags(this.#entities);
  readonly #open: string[] = [];
  #hasRoot = false;
  /** What ends the comment, CDATA section or instruction that is being read. */
  #sectionEnd: string | undefined;
  #unread = '';
  #followsReturn = false;
  #hasReferences = false;

  constructor(handler: XmlHandler) {
    this.#handler = handler;
  }

  write(chunk: string): void {
    const text = this.#unread + this.#withLineFeeds(chunk);
    this.#hasReferences = text.includes('&');
    let at = 0;
    while (at < text.length) {
      const next = this.#step(text, at);
      if (next <= at) break;
      at = next;
    }
    this.#unread = text.slice(at);
    if (this.#unread.length > MAX_TAG_LENGTH) throw malformed(`a tag is longer than ${MAX_TAG_LENGTH} characters`);
  }

  /** Throws unless the document is whole. */
  end(): void {
    const unclosed = this.#open.at(-1);
    if (unclosed) throw malformed(`it ends inside ${quote(unclosed)}`);
    if (!this.#hasRoot || this.#sectionEnd || this.#unread) throw malformed('it ends unexpectedly');
  }

  #withLineFeeds(chunk: string): string {
    if (!chunk) return chunk;
    const text = this.#followsReturn && chunk.startsWith('\n') ? chunk.slice(1) : chunk;
    this.#followsReturn = chunk.endsWith('\r');
    return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }

  /** Reads one piece, and gives the position after it. */
  #step(text: string, at: number): number {
    if (this.#sectionEnd !== undefined) return this.#section(text, at, this.#sectionEnd);
    if (text.charCodeAt(at) !== LESS_THAN) return this.#characters(text, at);
    if (at + 1 === text.length) return UNFINISHED;
    const sign = text.charCodeAt(at + 1);
    if (sign === SLASH) return this.#endTag(text, at);
    if (sign === BANG || sign === QUESTION_MARK) return this.#declaration(text, at);
    return this.#startTag(text, at);
  }

  #characters(text: string, at: number): number {
    let end = text.indexOf('<', at);
    if (end < 0) {
      const reference = text.lastIndexOf('&');
      end = reference >= at && !/[;\s]/.test(text.slice(reference)) ? reference : text.length;
    }
    if (end > at) this.#text(this.#hasReferences ? this.#entities.expand(text.slice(at, end)) : text.slice(at, end));
    return end;
  }

  #text(text: string): void {
    if (this.#open.length) this.#handler.text(text);
    else if (text.trim()) throw malformed(`the text ${quote(text.trim(), 40)} stands outside the root element`);
  }

  #startTag(text: string, at: number): number {
    const tag = this.#tags.read(text, at);
    if (!tag) return UNFINISHED;
    if (this.#hasRoot && !this.#open.length) throw malformed('a document has exactly one root element');
    if (this.#open.length >= MAX_XML_DEPTH) throw tooDeep();
    this.#hasRoot = true;
    this.#handler.open(tag.name.qualified, tag.attributes, tag.name.local);
    if (tag.isEmpty) this.#handler.close();
    else this.#open.push(tag.name.qualified);
    return at + tag.source.length;
  }

  #endTag(text: string, at: number): number {
    const usualEnd = at + 2 + (this.#open[this.#open.length - 1]?.length ?? 0);
    const end = usualEnd < text.length && text.charCodeAt(usualEnd) === GREATER_THAN ? usualEnd : text.indexOf('>', at);
    if (end < 0) return UNFINISHED;
    const name = text.slice(at + 2, end);
    const expected = this.#open.pop();
    if (name !== expected && name.trimEnd() !== expected) throw malformed(`the end tag ${quote(name)} is out of place`);
    this.#handler.close();
    return end + 1;
  }

  #declaration(text: string, at: number): number {
    for (const [start, end] of SECTIONS) {
      if (!text.startsWith(start, at)) continue;
      this.#sectionEnd = end;
      return at + start.length;
    }
    if (text.length - at < '<![CDATA['.length) return UNFINISHED;
    if (this.#hasRoot || !text.startsWith('<!DOCTYPE', at)) {
      throw malformed(`unreadable markup at ${quote(text.slice(at, at + 9))}`);
    }
    DOCTYPE.lastIndex = at;
    const doctype = DOCTYPE.exec(text)?.[0];
    if (!doctype) return UNFINISHED;
    this.#entities.declare(doctype);
    return at + doctype.length;
  }

  #section(text: string, at: number, mark: string): number {
    const found = text.indexOf(mark, at);
    // The mark may be cut in two.
    const end = found < 0 ? text.length - (mark.length - 1) : found;
    if (mark === CDATA_END && end > at) this.#text(text.slice(at, end));
    if (found < 0) return end;
    this.#sectionEnd = undefined;
    return found + mark.length;
  }
}
