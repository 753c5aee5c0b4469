// Besides plain text, a literal can travel as base64 text, or as the XML element that WPS 2.0 defines for it.

import { decodeBase64Text, encodeBase64 } from '../model/base64.ts';
import { invalidParameter, quote } from '../model/error.ts';
import { type DataValue, type Format, isBase64, isXmlType, type NamedValue } from '../model/process.ts';
import { parseXml } from '../xml/parse.ts';
import { element } from '../xml/write.ts';

type Literal = Extract<DataValue, { kind: 'literal' }>;

const LITERAL_ELEMENT = /^\s*(<\?xml[^>]*>\s*)?<([\w.-]+:)?LiteralValue[\s/>]/;

/** The literal that a client's text stands for. Any other XML is a text like any other. Throws 400. */
export function literalIn(id: string, written: string, format: Format): Literal {
  const text = isBase64(format) ? decodeBase64Text(written) : written;
  if (text === undefined) throw invalidParameter(id, `The input ${quote(id)} must be UTF-8 text in base64.`);
  if (!isXmlType(format.mediaType) || !LITERAL_ELEMENT.test(text)) return { kind: 'literal', value: text };
  try {
    const root = parseXml(text.trimStart());
    if (!root.child()) return { kind: 'literal', value: root.rawText, uom: root.attribute('uom') || undefined };
  } catch {
    // Refused below.
  }
  throw invalidParameter(id, `The input ${quote(id)} must be a well-formed LiteralValue that holds only text.`);
}

export function isPlainLiteralFormat(format: Format): boolean {
  return !isBase64(format) && !isXmlType(format.mediaType);
}

/** A literal output as a document in the format. */
export function literalAs({ id, value, uom }: Literal & { id: string }, format: Format): NamedValue {
  const { mediaType = 'text/plain', encoding } = format;
  const root = { 'xmlns:wps': 'http://www.opengis.net/wps/2.0', uom };
  const text = isXmlType(mediaType) ? element('wps:LiteralValue', root, value).xml : value;
  const written = isBase64(format) ? encodeBase64(new TextEncoder().encode(text)) : text;
  return { id, kind: 'complex', value: written, format: { mediaType, encoding } };
}
