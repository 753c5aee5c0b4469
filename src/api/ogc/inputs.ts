import { quote, WeirError } from '../../model/error.ts';
import {
  type DataValue,
  type Format,
  type InputDescription,
  isJsonType,
  type NamedValue,
  type ProcessDescription,
} from '../../model/process.ts';
import { failureOf, ProcessError } from '../../model/process-backend.ts';
import { defaultFormat } from '../../processes/formats.ts';
import { isHttpUrl } from '../../processes/input-urls.ts';
import { mustBe } from '../../processes/inputs.ts';
import { literalIn } from '../../processes/literal-formats.ts';
import { parseSeriesUrl } from '../../processes/series-urls.ts';
import { isExactNumber } from '../exact-numbers.ts';
import { boxForProcess } from './boxes.ts';
import { formatSchema } from './schemas.ts';

const GEOJSON_TYPE = /^((Multi)?(Point|LineString|Polygon)|GeometryCollection|Feature(Collection)?)$/;
const QUALIFIERS = ['value', 'mediaType', 'encoding', 'schema', 'format', 'uom'];

type Members = Record<string, unknown>;

function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isExactNumber(value);
}

function isLink(value: unknown): value is Members {
  return isObject(value) && 'href' in value;
}

/** An object with further members is data that happens to have a `value`. */
function isQualified(value: unknown): value is Members {
  if (!isObject(value) || !('value' in value)) return false;
  return 'mediaType' in value || Object.keys(value).every((key) => QUALIFIERS.includes(key));
}

/** One member of an execution's `inputs`, as its occurrences. */
export function readInput(input: InputDescription, given: unknown): NamedValue[] {
  const occurrences = Array.isArray(given) && !isOneValue(input, given) ? given : [given];
  return occurrences.map((occurrence) => ({ id: input.id, ...readOccurrence(input, occurrence) }));
}

/** A bare string is never taken for a link. If such an input is refused, that is the likely mistake. */
export function withLinkHint(thrown: unknown, { inputs }: ProcessDescription, given: Members = {}): unknown {
  if (!(thrown instanceof WeirError) || thrown.status !== 400) return thrown;
  const input = inputs.find(({ id, kind }) => id === thrown.details.locator && kind === 'complex');
  const isUrl = (value: unknown): boolean => typeof value === 'string' && isHttpUrl(value);
  if (!input || ![given[input.id]].flat().some(isUrl)) return thrown;
  const { exceptions, ...failure } = failureOf(thrown);
  const hint = 'A bare URL is taken for the data itself. Send a link as {"href": "…"}.';
  const hinted = exceptions.map((each, index) => (index ? each : { ...each, texts: [...each.texts, hint] }));
  return new ProcessError({ ...failure, exceptions: hinted });
}

/** To an input that takes one value, JSON by default, a bare array is the data. */
function isOneValue(input: InputDescription, entries: unknown[]): boolean {
  const takesJson = input.kind === 'complex' && isJsonType(defaultFormat(input)?.mediaType);
  return takesJson && input.maxOccurs === 1 && !entries.some((entry) => isLink(entry) || isQualified(entry));
}

/** The `crs` of each box in a member of `inputs`. */
export function namedCrs(given: unknown): string[] {
  const values = [given].flat().map((entry) => (isQualified(entry) ? entry.value : entry));
  return values.flatMap((value) =>
    isObject(value) && 'bbox' in value && typeof value.crs === 'string' ? value.crs : [],
  );
}

function readOccurrence(input: InputDescription, given: unknown): DataValue {
  if (isLink(given)) {
    const { href } = given;
    if (typeof href !== 'string' || !(isHttpUrl(href) || parseSeriesUrl(href))) {
      throw mustBe(
        input.id,
        `linked by an http or https URL, not by ${quote(JSON.stringify(href).replaceAll('"', ''))}`,
      );
    }
    const format = formatOf(input, { mediaType: given.type, ...given });
    return { kind: 'reference', href, format: input.kind === 'complex' ? format : {} };
  }
  const qualified: Members = isQualified(given) ? given : { value: given };
  const { value, uom } = qualified;
  if (value === null) throw mustBe(input.id, 'a value or left out, not null');
  if (input.kind === 'bbox') return readBox(input, value);
  if (input.kind === 'complex') return readComplex(input, value, formatOf(input, qualified));
  if (isObject(value) || Array.isArray(value)) throw mustBe(input.id, 'a string, a number or a boolean');
  if (uom !== undefined && typeof uom !== 'string') throw mustBe(input.id, 'qualified by a unit that is a string');
  const literal = literalIn(
    input.id,
    typeof value === 'string' ? value : JSON.stringify(value),
    formatOf(input, qualified),
  );
  return { ...literal, uom: uom ?? literal.uom };
}

/** Some clients put the format into a member of its own, as an output's request has it. */
function formatOf({ id }: InputDescription, members: Members): Format {
  const written = isObject(members.format) ? { ...members, ...members.format } : members;
  // A schema that is written out, rather than named, selects no format.
  const { data } = formatSchema.safeParse({
    ...written,
    schema: isObject(written.schema) ? undefined : written.schema,
  });
  if (!data) throw mustBe(id, 'qualified by a media type, an encoding and a schema that are strings');
  return withUsualEncoding(data);
}

/** The standard's examples say `binary` of base64 text. Character sets mean nothing within JSON. */
export function withUsualEncoding(format: Format): Format {
  return { ...format, encoding: /^(base64|binary)$/i.test(format.encoding ?? '') ? 'base64' : undefined };
}

function readBox(input: InputDescription & { kind: 'bbox' }, value: unknown): DataValue {
  const { bbox, crs } = isObject(value) ? value : ({} as Members);
  const corners = Array.isArray(bbox) ? bbox.map((corner) => Number(JSON.stringify(corner))) : [];
  if (![4, 6].includes(corners.length) || !corners.every(Number.isFinite) || (crs != null && typeof crs !== 'string')) {
    throw mustBe(input.id, 'a bounding box {"bbox": [four or six numbers], "crs": "…"}');
  }
  return boxForProcess(input, corners, crs ?? undefined);
}

function readComplex(input: InputDescription, value: unknown, format: Format): DataValue {
  if (typeof value !== 'string') {
    const mediaType = format.mediaType ?? jsonTypeFor(input, value);
    if (typeof value === 'object' && !isExactNumber(value) && !isJsonType(mediaType)) {
      throw mustBe(input.id, `${mediaType} in a string, not JSON`);
    }
    return { kind: 'complex', value: JSON.stringify(value), format: { mediaType, schema: format.schema } };
  }
  return { kind: 'complex', value, format };
}

/** The offered format that bare JSON is meant as. */
function jsonTypeFor(input: InputDescription, value: unknown): string {
  const types = [defaultFormat(input) ?? [], input.formats].flat().map(({ mediaType }) => mediaType);
  const isGeoJson = isObject(value) && typeof value.type === 'string' && GEOJSON_TYPE.test(value.type);
  const jsonTypes = types.filter(isJsonType);
  return jsonTypes.find((type) => /geo/i.test(type) === isGeoJson) ?? jsonTypes[0] ?? types[0] ?? 'application/json';
}
