import { SaxesParser } from 'saxes';
import { invalidParameter, quote, WeirError } from '../model/error.ts';
import { type Format, isBase64, isXmlType, type NamedValue, type ProcessDescription } from '../model/process.ts';
import { assertXmlStart, MAX_XML_DEPTH, malformed, tooDeep } from '../xml/faults.ts';
import { type AttributeValues, type Content, element, isXmlText, type Markup } from '../xml/write.ts';
import { isTrue } from './parameters.ts';

// The parts of an Execute request that both versions write alike.

type Value<Kind> = Extract<NamedValue, { kind: Kind }>;

export const XLINK = 'http://www.w3.org/1999/xlink';

/** PyWPS reads an empty element as the word `None`, but an empty section as no text. */
const EMPTY_TEXT: Markup = { xml: '<![CDATA[]]>' };

export function formatAttributes({ mediaType, encoding, schema }: Format = {}): AttributeValues {
  return { mimeType: mediaType, encoding, schema };
}

export function textContent(id: string, text: string): Content {
  if (isXmlText(text)) return text || EMPTY_TEXT;
  throw invalidParameter(id, `The input ${quote(id)} holds a control character, which XML cannot carry.`);
}

/** XML travels as elements, all else as text. */
export function complexContent({ id, value, format }: Value<'complex'>): Content {
  const text = textContent(id, value);
  if (isBase64(format) || !isXmlType(format.mediaType)) return text;
  try {
    return rootElementOf(value);
  } catch (thrown) {
    const reason = WeirError.from(thrown).message.replace('The response', 'It');
    throw invalidParameter(id, `The input ${quote(id)} must be ${format.mediaType}. ${reason}`);
  }
}

/** The root element as it is written. An undeclared prefix is a fault, or it would borrow a namespace of the request. */
function rootElementOf(document: string): Markup {
  const text = document.trimStart();
  assertXmlStart(text.slice(0, 1024));
  const parser = new SaxesParser({ xmlns: true, defaultXMLVersion: '1.0', forceXMLVersion: true });
  let [depth, start, end] = [0, 0, 0];
  parser.on('error', ({ message }) => {
    throw malformed(message);
  });
  parser.on('opentagstart', () => {
    if (!depth) start = text.lastIndexOf('<', parser.position - 1);
    if (++depth > MAX_XML_DEPTH) throw tooDeep();
  });
  parser.on('closetag', () => {
    if (!--depth) end = parser.position;
  });
  parser.write(text).close();
  return { xml: text.slice(start, end) };
}

export function referenceElement({ id, href, format }: Value<'reference'>): Markup {
  textContent(id, href);
  return element('wps:Reference', { 'xlink:href': href, ...formatAttributes(format) });
}

export function boxElement(name: string, { corners, crs }: Value<'bbox'>): Markup {
  const dimensions = corners.length / 2;
  return element(
    name,
    { crs, dimensions },
    element('ows:LowerCorner', {}, corners.slice(0, dimensions).join(' ')),
    element('ows:UpperCorner', {}, corners.slice(dimensions).join(' ')),
  );
}

/**
 * Servers read booleans in their own ways: PyWPS takes ` false` for true, and Java's parser takes `1` for false.
 * So each goes in the server's own spelling, or else as `true` or `false`. No other literal is ever changed.
 */
export function withPlainBooleans({ inputs: declared }: ProcessDescription, inputs: NamedValue[]): NamedValue[] {
  return inputs.map((input) => {
    const domain = declared.find(({ id }) => id === input.id);
    if (input.kind !== 'literal' || domain?.kind !== 'literal' || domain.dataType?.toLowerCase() !== 'boolean')
      return input;
    const truth = isTrue(input.value.trim());
    return { ...input, value: domain.allowed?.values.find((value) => isTrue(value) === truth) ?? String(truth) };
  });
}
