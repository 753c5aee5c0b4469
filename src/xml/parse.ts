import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { type Attributes, XmlElement } from './element.ts';
import { Entities } from './entities.ts';
import { assertXmlStart, MAX_XML_DEPTH, malformed, tooDeep, tooManyElements } from './faults.ts';
import { XmlScanner } from './scanner.ts';

/** fast-xml-parser's ordered form: one key for the name, `:@` for the attributes. */
type OrderedNode = Record<string, OrderedNode[] | Attributes | string>;

const DOCTYPE = /^((?:<\?[^>]*>|<!--(?:(?!-->)[\s\S])*-->|\s)*)(<!DOCTYPE[^[>]*(?:\[[\s\S]*?\]\s*)?>)/;
/** Put before every name, so that an element called `constructor` is as good as any other. */
const NAME_MARK = '@';
/** fast-xml-parser forgives more, but takes over 30 bytes for each character: 6 MB would end the isolate. */
const MAX_FORGIVEN_LENGTH = 256 * 1024;

/** Reads a small, whole document. Observations and other long lists belong in `streamXml`. */
export function parseXml(document: string, maxElements = Number.POSITIVE_INFINITY): XmlElement {
  const text = document.trimStart().replace(/\r\n?/g, '\n');
  assertXmlStart(text.slice(0, 1024));
  if (text.length > MAX_FORGIVEN_LENGTH) return strictTree(text, maxElements);
  const entities = new Entities();
  const doctype = DOCTYPE.exec(text.slice(0, 65_536));
  if (doctype) entities.declare(doctype[2] as string);
  const body = doctype ? text.slice(doctype[0].length) : text;

  // The parser alone accepts a document that is cut off.
  const verdict = XMLValidator.validate(body);
  if (verdict !== true) throw malformed(`${verdict.err.msg} (line ${verdict.err.line})`);
  const top = new XmlElement('', {}, undefined);
  fill(top, orderedNodes(body), entities, 0);
  const [root, second] = top.children();
  if (!root || second) throw malformed('a document has exactly one root element');
  return root;
}

function strictTree(text: string, maxElements: number): XmlElement {
  let count = 0;
  let root: XmlElement | undefined;
  let current: XmlElement | undefined;
  const scanner = new XmlScanner({
    open(qualifiedName, attributes, name) {
      if (++count > maxElements) throw tooManyElements(maxElements);
      const element = new XmlElement(qualifiedName, attributes, current, name);
      current?.content.push(element);
      current = element;
      root ??= element;
    },
    text: (part) => current?.content.push(part),
    close() {
      current = current?.parent;
    },
  });
  scanner.write(text);
  scanner.end();
  return root as XmlElement;
}

function orderedNodes(body: string): OrderedNode[] {
  try {
    return new XMLParser({
      preserveOrder: true,
      ignoreAttributes: false,
      attributeNamePrefix: NAME_MARK,
      transformTagName: (name) => (name.startsWith(NAME_MARK) ? name : NAME_MARK + name),
      parseTagValue: false,
      trimValues: false,
      processEntities: false,
      cdataPropName: '#cdata',
      ignoreDeclaration: true,
      ignorePiTags: true,
      maxNestedTags: MAX_XML_DEPTH + 1,
    }).parse(body);
  } catch (thrown) {
    const reason = thrown instanceof Error ? thrown.message : String(thrown);
    throw /nested/i.test(reason) ? tooDeep() : malformed(reason);
  }
}

function fill(parent: XmlElement, nodes: OrderedNode[], entities: Entities, depth: number): void {
  for (const { ':@': rawAttributes = {}, ...node } of nodes) {
    const [key, value] = Object.entries(node)[0] ?? [];
    if (key === '#text') parent.content.push(entities.expand(value as string));
    else if (key === '#cdata') parent.content.push(((value as OrderedNode[])[0]?.['#text'] as string) ?? '');
    else if (key) {
      if (depth >= MAX_XML_DEPTH) throw tooDeep();
      const attributes: Attributes = Object.create(null);
      for (const [name, text] of Object.entries(rawAttributes as Attributes)) {
        attributes[name.slice(1)] = entities.expand(text.replace(/[\t\n]/g, ' '));
      }
      const element = new XmlElement(key.slice(1), attributes, depth ? parent : undefined);
      fill(element, value as OrderedNode[], entities, depth + 1);
      parent.content.push(element);
    }
  }
}
