import { collapseSpace } from '../model/text.ts';

export type Attributes = Record<string, string>;

export function localName(qualifiedName: string): string {
  const colon = qualifiedName.indexOf(':');
  return colon < 0 ? qualifiedName : qualifiedName.slice(colon + 1);
}

/** Finds an attribute under any prefix; the unprefixed one wins. */
export function attributeOf(attributes: Attributes, name: string): string | undefined {
  if (Object.hasOwn(attributes, name)) return attributes[name]?.trim();
  for (const key in attributes) {
    if (localName(key) === name && !key.startsWith('xmlns:')) return attributes[key]?.trim();
  }
  return undefined;
}

/** An element of a small document. Look-ups go by local name, since servers choose their own prefixes. */
export class XmlElement {
  readonly name: string;
  readonly qualifiedName: string;
  readonly attributes: Attributes;
  readonly parent: XmlElement | undefined;
  readonly content: (XmlElement | string)[] = [];

  constructor(qualifiedName: string, attributes: Attributes, parent: XmlElement | undefined) {
    this.name = localName(qualifiedName);
    this.qualifiedName = qualifiedName;
    this.attributes = attributes;
    this.parent = parent;
  }

  get namespace(): string | undefined {
    const colon = this.qualifiedName.indexOf(':');
    const declaration = colon < 0 ? 'xmlns' : `xmlns:${this.qualifiedName.slice(0, colon)}`;
    for (let scope: XmlElement | undefined = this; scope; scope = scope.parent) {
      if (declaration in scope.attributes) return scope.attributes[declaration] || undefined;
    }
    return undefined;
  }

  /** The element's own text, exactly as sent. */
  get rawText(): string {
    return this.content.filter((node) => typeof node === 'string').join('');
  }

  get text(): string {
    return this.rawText.trim();
  }

  attribute(name: string): string | undefined {
    return attributeOf(this.attributes, name);
  }

  /** Child elements, all or those of one name. */
  children(name?: string): XmlElement[] {
    return this.content.filter((node): node is XmlElement => typeof node !== 'string' && (!name || node.name === name));
  }

  /** Every element at a path such as `Contents/ProcessSummary`; `*` is any name. */
  all(path: string): XmlElement[] {
    let found: XmlElement[] = [this];
    for (const name of path.split('/')) found = found.flatMap((at) => at.children(name === '*' ? undefined : name));
    return found;
  }

  first(path: string): XmlElement | undefined {
    return this.all(path)[0];
  }

  /** The trimmed text at a path, unless it is empty. */
  textAt(path: string): string | undefined {
    return this.first(path)?.text || undefined;
  }

  /** As `textAt`, for titles and other prose: a run of white space is one space. */
  proseAt(path: string): string | undefined {
    return collapseSpace(this.textAt(path) ?? '') || undefined;
  }

  /** Elements of this name at any depth, in document order. */
  descendants(name: string): XmlElement[] {
    return this.children().flatMap((child) => [...(child.name === name ? [child] : []), ...child.descendants(name)]);
  }
}
