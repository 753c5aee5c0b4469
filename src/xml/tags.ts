import { quote } from '../model/error.ts';
import { type Attributes, localName } from './element.ts';
import type { Entities } from './entities.ts';
import { malformed } from './faults.ts';

export interface Name {
  readonly qualified: string;
  readonly local: string;
  /** The start tag that came after the last one of this name. */
  next: StartTag | undefined;
}

export interface StartTag {
  /** As written, from `<` to `>`. */
  readonly source: string;
  readonly name: Name;
  /** Shared between equal tags, so never to be changed. */
  readonly attributes: Attributes;
  readonly isEmpty: boolean;
  /** The source before and after the last attribute's value, which is often all that differs, such as an id. */
  readonly around: { before: string; key: string; after: string } | undefined;
}

const NAME = /<([^\s<>/"'=&\d.-][^\s<>/"'=&]*)/y;
const ATTRIBUTE = /\s+([^\s<>/"'=&]+)\s*=\s*(?:"([^"<]*)"|'([^'<]*)')/y;
const END = /\s*\/?>/y;
const NEEDS_NORMALISING = /[&\t\n]/;
const PLAIN_VALUE = /[^"'<&\t\n]*/y;
/** A remembered tag keeps its chunk of the document alive. */
const MAX_NAMES = 256;

/**
 * Reads the start tags of one document. Long documents repeat the same tags in the same order, so a tag is first
 * compared with the one that stood in its place before, and most are never parsed.
 */
export class StartTags {
  readonly #entities: Entities;
  readonly #names = new Map<string, Name>();
  #previous: Name = { qualified: '', local: '', next: undefined };

  constructor(entities: Entities) {
    this.#entities = entities;
  }

  /** The tag that begins at `from`, or `undefined` if the text ends inside it. */
  read(text: string, from: number): StartTag | undefined {
    let tag = this.#previous.next;
    if (tag === undefined || text.slice(from, from + tag.source.length) !== tag.source) {
      tag = (tag && varied(tag, text, from)) ?? this.#parse(text, from);
      if (!tag) return undefined;
      this.#previous.next = tag;
    }
    this.#previous = tag.name;
    return tag;
  }

  #parse(text: string, from: number): StartTag | undefined {
    NAME.lastIndex = from;
    const qualified = NAME.exec(text)?.[1];
    const attributes: Attributes = {};
    let at = qualified ? NAME.lastIndex : from;
    let last: { key: string; start: number } | undefined;
    while (qualified) {
      END.lastIndex = at;
      if (END.test(text)) {
        const source = text.slice(from, END.lastIndex);
        const around = last && {
          before: text.slice(from, last.start),
          key: interned(last.key),
          after: source.slice(at - 1 - from),
        };
        return { source, name: this.#name(qualified), attributes, isEmpty: source.endsWith('/>'), around };
      }
      ATTRIBUTE.lastIndex = at;
      const match = ATTRIBUTE.exec(text);
      if (!match) break;
      at = ATTRIBUTE.lastIndex;
      const key = match[1] as string;
      const value = match[2] ?? (match[3] as string);
      last = { key, start: at - 1 - value.length };
      if (Object.hasOwn(attributes, key)) throw malformed(`the attribute ${quote(key)} stands twice`);
      attributes[key] = NEEDS_NORMALISING.test(value) ? this.#entities.expand(value.replace(/[\t\n]/g, ' ')) : value;
    }
    // No tag holds a `<`, so up to the next one it may merely be unfinished.
    if (!text.includes('<', from + 1)) return undefined;
    throw malformed(`an unreadable tag at ${quote(text.slice(from, from + 60))}`);
  }

  #name(qualified: string): Name {
    let name = this.#names.get(qualified);
    if (!name) {
      name = { qualified: interned(qualified), local: interned(localName(qualified)), next: undefined };
      if (this.#names.size < MAX_NAMES) this.#names.set(name.qualified, name);
    }
    return name;
  }
}

/** The tag at `from`, if it is the known one with another value in its last attribute. */
function varied({ name, attributes, isEmpty, around }: StartTag, text: string, from: number): StartTag | undefined {
  if (!around) return undefined;
  const start = from + around.before.length;
  if (text.slice(from, start) !== around.before) return undefined;
  PLAIN_VALUE.lastIndex = start;
  PLAIN_VALUE.test(text);
  const end = PLAIN_VALUE.lastIndex;
  if (!text.startsWith(around.after, end)) return undefined;
  const changed = { ...attributes };
  changed[around.key] = text.slice(start, end);
  return { source: text.slice(from, end + around.after.length), name, attributes: changed, isEmpty, around };
}

/** A property key is a string of its own, and is compared with a literal by identity. */
function interned(text: string): string {
  return Object.keys({ [text]: 0 })[0] as string;
}
