import { collapseSpace } from '../model/text.ts';

export type Attributes = Record<string, string>;

export function localName(qualifiedName: string): string {
  const colon = qualifiedName.indexOf(':');
  return colon < 0 ? qualifiedName : qualifiedName.slice(colon + 1);
}

/** Finds an attribute under any prefix; the unprefixed one wins. */
export function attributeOf(attributes: Attributes, name: string): string | undefined {
  let prefixed: string | undefined;
  for (const key in attributes) {
    if (key === name) return attributes[key]?.trim();
    const colon = key.length - name.length - 1;
    if (colon > 0 && key[colon] === ':' && key.endsWith(name) && !key.startsWith('xmlns:'))
      prefixed ??= attributes[key];
  }
  return prefixed?.trim();
}

/** An element of a small document. Look-ups go by local name, since servers choose their own prefixes. */
export class XmlElement {
  readonly name: string;
  readonly qualifiedName: string;
  readonly attributes: Attributes;
  readonly parent: XmlElement | undefined;
  readonly content: (XmlElement | string)[] = [];

  constructor(
    qualifiedName: string,
    attributes: Attributes,
    parent: XmlElement | undefined,
    name = localName(qualifiedName),
  ) {
    this.name = name;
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
    let text = '';
    for (const node of this.content) if (typeof node === 'string') text += node;
    return text;
  }

  get text(): string {
    return this.rawText.trim();
  }

  attribute(name: string): string | undefined {
    return attributeOf(this.attributes, name);
  }

  /** The first child element, of any name or of this one. */
  child(name?: string): XmlElement | undefined {
    for (const node of this.content) if (typeof node !== 'string' && (!name || node.name === name)) return node;
    return undefined;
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
