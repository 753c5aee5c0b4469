import { invalidParameter, quote } from '../model/error.ts';
import {
  essenceOf,
  type Format,
  isBase64,
  isJsonType,
  isTextType,
  isXmlType,
  type OfferedFormat,
  type OutputDescription,
} from '../model/process.ts';

const GEOJSON_TYPE = /geo\+?json$/;

function normalised(mediaType: string): string {
  return mediaType.toLowerCase().replace(/[\s"]|;\s*charset=[^;]*/g, '');
}

/** Clients name JSON and XML by their general types, and servers spell GeoJSON's in several ways. */
function isKindOf(offered: string, wanted: string): boolean {
  if (/^(text|application)\/xml$/.test(wanted)) return isXmlType(offered);
  if (wanted === 'application/json') return isJsonType(offered);
  return GEOJSON_TYPE.test(wanted) && GEOJSON_TYPE.test(essenceOf(offered));
}

export function defaultFormat({ formats }: OutputDescription): OfferedFormat | undefined {
  return formats.find(({ isDefault }) => isDefault) ?? formats[0];
}

/**
 * The offered format that a client means; the default one, if it names no media type. Of several with that media type,
 * binary data that travels `inline` takes the base64 one, and all else the plain one.
 */
export function chooseFormat(parameter: OutputDescription, wanted: Format, inline: boolean): OfferedFormat | undefined {
  const standard = defaultFormat(parameter);
  if (!standard) return wanted.mediaType ? { ...wanted, mediaType: wanted.mediaType } : undefined;
  const { mediaType = standard.mediaType, schema, encoding } = wanted;
  const offered = [standard, ...parameter.formats].filter(
    (format) => (!schema || format.schema === schema) && (!encoding || isBase64(format) === isBase64(wanted)),
  );
  let matches = offered.filter((format) => normalised(format.mediaType) === normalised(mediaType));
  if (!matches.length && !normalised(mediaType).includes(';')) {
    matches = offered.filter((format) => essenceOf(format.mediaType) === essenceOf(mediaType));
  }
  if (!matches.length) matches = offered.filter((format) => isKindOf(format.mediaType, normalised(mediaType)));
  const [first] = matches;
  if (!first) {
    const choices = [...new Set(parameter.formats.map((format) => format.mediaType))].join(', ');
    const message = `${quote(parameter.id)} is not offered as ${quote(mediaType)}, only as ${choices}.`;
    throw invalidParameter(parameter.id, message);
  }
  if (inline && !wanted.mediaType && isBase64(first)) return first;
  const needsBase64 = inline && !isTextType(mediaType);
  return matches.find((format) => isBase64(format) === needsBase64) ?? first;
}

/** Without what only a description says. */
export function bareFormat({ mediaType, encoding, schema }: Format = {}): Format {
  return { mediaType, encoding, schema };
}
