// The `text/plain` forms that WPS 2.0 defines for literals and boxes. Only a description tells them from other text.

import { decodeBase64Text } from '../../model/base64.ts';
import { type DataValue, essenceOf, isBase64, type OutputDescription } from '../../model/process.ts';
import { DECIMAL } from '../../model/text.ts';
import type { XmlElement } from '../../xml/element.ts';

/** The ids of the outputs that may come in these forms. */
export interface PlainOutputs {
  literals?: string[] | undefined;
  boxes?: string[] | undefined;
}

const QUALIFIED_LITERAL = /^([^\s@]+)(?:@datatype=([^\s@]+))?(?:@uom=([^@\n]+))?$/;

export function plainOutputsOf(outputs: OutputDescription[]): PlainOutputs {
  const idsOf = (wanted: string): string[] => outputs.filter(({ kind }) => kind === wanted).map(({ id }) => id);
  return { literals: idsOf('literal'), boxes: idsOf('bbox') };
}

export function plainTextIn(data: XmlElement | undefined): string | undefined {
  if (!data || data.child() || essenceOf(data.attribute('mimeType') || 'text/plain') !== 'text/plain') return undefined;
  return isBase64({ encoding: data.attribute('encoding') }) ? decodeBase64Text(data.text)?.trim() : data.text;
}

/** `undefined` if the text is the value as it stands. */
export function readPlainText(id: string, text: string, { literals, boxes }: PlainOutputs): DataValue | undefined {
  if (literals?.includes(id)) return readLiteral(text);
  return boxes?.includes(id) ? readBox(text) : undefined;
}

export function writePlainLiteral(value: string, uom: string | undefined): string {
  return uom ? `${value.trim()}@uom=${uom}` : value;
}

/** `value@datatype=…@uom=…`. Nothing is escaped, so a text that merely ends like that, such as a link, stays whole. */
function readLiteral(text: string): DataValue | undefined {
  const [, value = '', dataType, uom] = QUALIFIED_LITERAL.exec(text) ?? [];
  const isQualified = DECIMAL.test(value) ? dataType || uom : /^(https?|urn):/.test(dataType ?? '');
  return isQualified ? { kind: 'literal', value, uom } : undefined;
}

/** `a,b,c,d[,crs],dimensions`. Without the last, it is how the gateway writes a box itself. */
function readBox(text: string): DataValue | undefined {
  const parts = text.split(',', 16).map((part) => part.trim());
  const length = 2 * Number(parts.pop());
  const corners = parts.splice(0, length);
  const crs = parts.join();
  const fits = [4, 6].includes(length) && corners.length === length && corners.every((part) => DECIMAL.test(part));
  return fits && !DECIMAL.test(parts[0] ?? '')
    ? { kind: 'bbox', corners: corners.map(Number), crs: crs || undefined }
    : undefined;
}
