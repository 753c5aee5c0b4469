import { isBase64Text } from '../model/base64.ts';
import { quote, unreadable } from '../model/error.ts';
import { type DataValue, type Format, isBinaryType } from '../model/process.ts';
import type { XmlElement } from '../xml/element.ts';
import { element, serialise } from '../xml/write.ts';
import { dataTypeName } from './parameters.ts';
import type { ReportedValue } from './protocol.ts';

/** The value of an `Output` of either version; `undefined` if the process left it unset. */
export function readOutputValue(output: XmlElement): ReportedValue | undefined {
  const reference = output.first('Reference');
  if (reference) return readReference(reference);
  const data = output.first('Data');
  if (!data) return undefined;
  const complex = data.first('ComplexData');
  // In 2.0, ZOO-Project writes the data into Data, and an empty ComplexData after it.
  if (complex && !complex.content.length && (data.text || data.children().length > 1))
    return readComplex(data, complex);
  const nested = nestedReference(complex ?? data);
  if (nested) return { ...readComplex(complex ?? data), standsFor: readReference(nested, complex ?? data) };
  if (complex) return readComplex(complex);
  const literal = data.first('LiteralData') ?? data.first('LiteralValue');
  if (literal) return readLiteral(literal);
  const box = data.children().find(({ name }) => /^(WGS84)?BoundingBox(Data)?$/.test(name));
  if (box) return readBox(box.first('BoundingBox') ?? box);
  const isBareText = !data.attribute('mimeType') && !data.attribute('encoding') && !data.children().length;
  return isBareText ? readLiteral(data) : readComplex(data);
}

/** GeoServer puts a reference where the data should be. One in another namespace is the data. */
function nestedReference(holder: XmlElement | undefined): XmlElement | undefined {
  const [only, second] = holder?.children() ?? [];
  return only?.name === 'Reference' && !second && /\bwps\b/.test(only.namespace ?? 'wps') ? only : undefined;
}

function readReference(reference: XmlElement, holder?: XmlElement): DataValue | undefined {
  const href = reference.attribute('href');
  return href ? { kind: 'reference', href, format: readFormat(reference, holder) } : undefined;
}

function readFormat(holder: XmlElement, fallback?: XmlElement): Format {
  const attribute = (name: string): string | undefined =>
    holder.attribute(name) || fallback?.attribute(name) || undefined;
  return { mediaType: attribute('mimeType'), encoding: attribute('encoding'), schema: attribute('schema') };
}

/** Text that starts on a line of its own was indented by the server; otherwise its white space is the process's. */
function textOf({ rawText, text }: XmlElement): string {
  return /^[ \t]*\n/.test(rawText) ? text : rawText;
}

function readLiteral(literal: XmlElement): DataValue {
  const dataType = dataTypeName(literal.attribute('dataType'));
  const isText = dataType ? dataType.toLowerCase() === 'string' : Number.isNaN(Number(literal.text));
  return {
    kind: 'literal',
    value: isText ? textOf(literal) : literal.text,
    uom: literal.attribute('uom') || undefined,
  };
}

function readComplex(holder: XmlElement, stray?: XmlElement): DataValue {
  const format = readFormat(holder);
  const content = holder.content.filter((node) => node !== stray);
  if (content.every((node) => typeof node === 'string')) {
    const value = textOf(holder);
    // XML cannot carry binary data any other way, and not every server says so.
    const isEncoded = isBinaryType(format.mediaType) && isBase64Text(value.trim());
    return { kind: 'complex', value, format: isEncoded ? { ...format, encoding: 'base64' } : format };
  }
  // Written inside a throwaway element, so that text between the children is escaped.
  const nodes = content.map((node) => (typeof node === 'string' ? node : serialise(node)));
  const value = element('x', {}, nodes).xml.slice('<x>'.length, -'</x>'.length).trim();
  // Elements are never base64, whatever the attribute says.
  return { kind: 'complex', value, format: { ...format, encoding: undefined } };
}

function readBox(box: XmlElement): DataValue | undefined {
  if (!box.child() && !box.text) return undefined;
  const text = `${box.textAt('LowerCorner')} ${box.textAt('UpperCorner')}`;
  const corners = text.split(/[\s,]+/).map(Number);
  if (corners.length < 4 || corners.length % 2 || corners.some(Number.isNaN)) {
    throw unreadable(`A bounding box has the unreadable corners ${quote(text)}.`);
  }
  // This element is longitude first by definition, whatever system the process declares.
  const crs = box.name === 'WGS84BoundingBox' ? 'urn:ogc:def:crs:OGC:1.3:CRS84' : box.attribute('crs');
  return { kind: 'bbox', corners, crs: crs || undefined };
}

export function readPercent(text: string | undefined): number | undefined {
  const percent = Number.parseFloat(text ?? '');
  return percent >= 0 ? Math.min(100, Math.round(percent)) : undefined;
}
