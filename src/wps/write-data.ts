import { SaxesParser } from 'saxes';
import { invalidParameter, quote, WeirError } from '../model/error.ts';
import { type Format, isBase64, isXmlType, type NamedValue } from '../model/process.ts';
import { malformed } from '../xml/faults.ts';
import { parseXml } from '../xml/parse.ts';
import { type AttributeValues, type Content, element, isXmlText, type Markup, serialise } from '../xml/write.ts';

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
    const markup = serialise(parseXml(value));
    // An undeclared prefix would spoil the whole request, or borrow one of its namespaces.
    const strict = new SaxesParser({ xmlns: true, position: false });
    strict.on('error', ({ message }) => {
      throw malformed(message);
    });
    strict.write(markup.xml).close();
    return markup;
  } catch (thrown) {
    const reason = WeirError.from(thrown).message.replace('The response', 'It');
    throw invalidParameter(id, `The input ${quote(id)} must be ${format.mediaType}. ${reason}`);
  }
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
