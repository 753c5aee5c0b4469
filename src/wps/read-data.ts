import { findCrs } from '../geo/crs.ts';
import { isBase64Text } from '../model/base64.ts';
import { quote, unreadable } from '../model/error.ts';
import { type DataValue, type Format, isBinaryType } from '../model/process.ts';
import { DECIMAL } from '../model/text.ts';
import type { XmlElement } from '../xml/element.ts';
import { element, serialise } from '../xml/write.ts';
import { dataTypeName, exactText } from './parameters.ts';
import type { ReportedValue } from './protocol.ts';

/** The value of an `Output` of either version; `undefined` if the process left it unset. */
export function readOutputValue(output: XmlElement): ReportedValue | undefined {
  const reference = output.first('Reference');
  if (reference) return readReference(reference);
  const data = output.first('Data');
  if (!data) return undefined;
  const own = data.children().filter(isProtocolElement);
  const complex = own.find(({ name }) => name === 'ComplexData');
  // In 2.0, ZOO-Project writes the data into Data, and an empty ComplexData after it.
  if (complex && !complex.content.length && (data.text || data.children().length > 1))
    return readComplex(data, complex);
  const nested = nestedReference(complex ?? data);
  if (nested) return { ...readComplex(complex ?? data), standsFor: readReference(nested, complex ?? data) };
  if (complex) return readComplex(complex);
  const literal = own.find(({ name }) => name === 'LiteralData' || name === 'LiteralValue');
  if (literal) return readLiteral(literal);
  const box = own.find(({ name }) => /^(WGS84)?BoundingBox(Data)?$/.test(name));
  if (box) return readBox(box.first('BoundingBox') ?? box);
  const isBareText = !data.attribute('mimeType') && !data.attribute('encoding') && !data.children().length;
  return isBareText ? readLiteral(data) : readComplex(data);
}

/** The `Data` of WPS 2.0 holds any XML directly, and a process's own may well be called `BoundingBox`. */
function isProtocolElement(child: XmlElement): boolean {
  const { namespace, name } = child;
  if (namespace) return namespace === child.parent?.namespace || /\b(wps|ows)\b/.test(namespace);
  return name !== 'BoundingBox' || child.child('LowerCorner') !== undefined;
}

/** GeoServer puts a reference where the data should be. One in another namespace is the data. */
function nestedReference(holder: XmlElement | undefined): XmlElement | undefined {
  const [only, second] = holder?.children() ?? [];
  return only?.name === 'Reference' && !second && /\bwps\b/.test(only.namespace ?? 'wps') ? only : undefined;
}

function readReference(reference: XmlElement, holder?: XmlElement): DataValue | undefined {
  const hasBody = reference.first('BodyReference') ?? reference.first('Body/*') ?? reference.textAt('Body');
  const href = reference.attribute('href');
  if (!href) return undefined;
  return { kind: 'reference', href, format: readFormat(reference, holder), ...(hasBody && { needsPost: true }) };
}

function readFormat(holder: XmlElement, fallback?: XmlElement): Format {
  const attribute = (name: string): string | undefined =>
    holder.attribute(name) || fallback?.attribute(name) || undefined;
  return { mediaType: attribute('mimeType'), encoding: attribute('encoding'), schema: attribute('schema') };
}

function readLiteral(literal: XmlElement): DataValue {
  const dataType = dataTypeName(literal.attribute('dataType'));
  const isText = dataType ? dataType.toLowerCase() === 'string' : !DECIMAL.test(literal.text);
  return {
    kind: 'literal',
    value: isText ? exactText(literal) : literal.text,
    uom: literal.attribute('uom') || undefined,
  };
}

function readComplex(holder: XmlElement, stray?: XmlElement): DataValue {
  const format = readFormat(holder);
  const content = holder.content.filter((node) => node !== stray);
  if (content.every((node) => typeof node === 'string')) {
    const value = exactText(holder);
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

export function readBox(box: XmlElement): DataValue | undefined {
  if (!box.child() && !box.text) return undefined;
  // This element is longitude first by definition, whatever system the process declares.
  const crs = box.name === 'WGS84BoundingBox' ? 'urn:ogc:def:crs:OGC:1.3:CRS84' : box.attribute('crs');
  const texts = ['LowerCorner', 'UpperCorner'].map((name) => box.textAt(name) ?? '');
  const [lower = [], upper = []] = texts.map((text) =>
    text.split(/[\s,]+/).map((part, axis) => ordinate(part, axis, crs)),
  );
  const corners = [...lower, ...upper];
  if (lower.length < 2 || lower.length !== upper.length || !corners.every(Number.isFinite)) {
    throw unreadable(`A bounding box has the unreadable corners ${quote(texts.join(' '))}.`);
  }
  return { kind: 'bbox', corners, crs: crs || undefined };
}

/** OWS Common gives a box that goes right round the Earth infinite longitudes, which JSON cannot hold. */
function ordinate(text: string, axis: number, crs = ''): number {
  if (!/^[+-]?inf(inity)?$/i.test(text)) return Number(text);
  const system = findCrs(crs);
  if (!system?.isGeographic || axis !== (system.isNorthFirst ? 1 : 0)) return Number.NaN;
  return text.startsWith('-') ? -180 : 180;
}

export function readPercent(text: string | undefined): number | undefined {
  const percent = Number.parseFloat(text ?? '');
  return percent >= 0 ? Math.min(100, Math.round(percent)) : undefined;
}
