import { quote, unreadable } from '../model/error.ts';

const PREDEFINED: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const MAX_DECLARED = 32;
const MAX_VALUE_LENGTH = 256;
/** Each use of a declared entity lengthens the document, so uses are counted too. */
const MAX_USES = 10_000;

/** Resolves the entities of one document. Declared ones must be short plain text: none nests, none is fetched. */
export class Entities {
  readonly #declared = new Map<string, string>();
  #uses = 0;

  declare(doctype: string): void {
    for (const [, name = '', , value = ''] of doctype.matchAll(/<!ENTITY\s+([\w.-]+)\s+(["'])([^&%<]*?)\2\s*>/g)) {
      if (this.#declared.size < MAX_DECLARED && value.length <= MAX_VALUE_LENGTH) this.#declared.set(name, value);
    }
  }

  /** The text for `&name;`. */
  resolve(name: string): string {
    if (Object.hasOwn(PREDEFINED, name)) return PREDEFINED[name] as string;
    if (/^#(x[\da-f]+|\d+)$/i.test(name)) {
      const codePoint = Number(name.replace('#', '0'));
      if (codePoint > 0 && codePoint <= 0x10ffff) return String.fromCodePoint(codePoint);
    }
    const declared = this.#declared.get(name);
    if (declared !== undefined && ++this.#uses <= MAX_USES) return declared;
    throw unreadable(`The XML uses the entity ${quote(name)}, which is undefined, external, nested or used too often.`);
  }

  expand(text: string): string {
    return text.includes('&') ? text.replace(/&([^&;\s]+);/g, (_, name: string) => this.resolve(name)) : text;
  }
}
