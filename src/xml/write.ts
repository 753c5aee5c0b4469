import type { XmlElement } from './element.ts';

/** XML that is ready to send. Only the functions here make it, so plain strings are always escaped. */
export interface Markup {
  readonly xml: string;
}

export type Content = Markup | string | number | false | undefined | readonly Content[];
export type AttributeValues = Record<string, string | number | boolean | undefined>;

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Whether XML can carry the text unchanged. Check users' text first: writing turns the rest into U+FFFD. */
export function isXmlText(text: string): boolean {
  return text.search(NOT_XML) < 0;
}

function escaped(text: string, special: RegExp): string {
  return text.replace(NOT_XML, '\ufffd').replace(special, (found) => ESCAPES[found] ?? `&#${found.charCodeAt(0)};`);
}

function written(content: Content): string {
  if (content === undefined || content === false) return '';
  if (typeof content !== 'object') return escaped(String(content), /[&<>\r]/g);
  return 'xml' in content ? content.xml : content.map(written).join('');
}

/** Text as one CDATA section, for servers that read no other. XML turns its carriage returns into line feeds. */
export function cdata(text: string): Markup {
  return { xml: `<![CDATA[${text.replace(NOT_XML, '\ufffd').replaceAll(']]>', ']]]]><![CDATA[>')}]]>` };
}

/** Attributes and content that are `undefined` are left out. */
export function element(name: string, attributes: AttributeValues = {}, ...content: Content[]): Markup {
  let start = name;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) start += ` ${key}="${escaped(String(value), /[&<>"\t\n\r]/g)}"`;
  }
  const inner = written(content);
  return { xml: inner ? `<${start}>${inner}</${name}>` : `<${start}/>` };
}

export function xmlDocument(root: Markup): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.xml}`;
}

/** Writes an element so that it stands alone, with the namespace declarations that it inherited. */
export function serialise(root: XmlElement): Markup {
  const inherited: AttributeValues = {};
  for (let scope = root.parent; scope; scope = scope.parent) {
    for (const [key, value] of Object.entries(scope.attributes)) if (/^xmlns(:|$)/.test(key)) inherited[key] ??= value;
  }
  const write = (node: XmlElement, extra: AttributeValues): Markup =>
    element(
      node.qualifiedName,
      { ...extra, ...node.attributes },
      node.content.map((child) => (typeof child === 'string' ? child : write(child, {}))),
    );
  return write(root, inherited);
}
