import { findCrs } from '../geo/crs.ts';
import { decodeBase64Text, encodeBase64, isBase64Text } from '../model/base64.ts';
import { invalidParameter, quote, WeirError } from '../model/error.ts';
import { MEGABYTE } from '../model/numbers.ts';
import {
  essenceOf,
  type InputDescription,
  isBase64,
  isBinaryType,
  isTextType,
  type NamedValue,
  type OutputDescription,
  type ProcessDescription,
} from '../model/process.ts';
import { bareFormat, chooseFormat } from './formats.ts';
import { literalFault } from './literals.ts';

type Value<Kind> = Extract<NamedValue, { kind: Kind }>;

/** Throws 400 for an id that is not among the parameters. */
export function findParameter<T extends OutputDescription>(declared: T[], id: string, role: 'input' | 'output'): T {
  const parameter = declared.find((candidate) => candidate.id === id);
  if (parameter) return parameter;
  const known = declared.map((candidate) => candidate.id).join(', ') || 'none';
  throw invalidParameter(id.slice(0, 200), `The process has no ${role} ${quote(id)}. Its ${role}s: ${known}.`);
}

/** The inputs as a backend gets them, each in one of its offered formats. Throws 400, naming the input at fault. */
export function checkInputs(process: ProcessDescription, given: NamedValue[]): NamedValue[] {
  const checked = given.map((value) => checkValue(findParameter(process.inputs, value.id, 'input'), value));
  for (const input of process.inputs) {
    const { id, minOccurs, maxOccurs } = input;
    const count = given.filter((value) => value.id === id).length;
    if (maxOccurs !== 'unbounded' && count > maxOccurs) {
      throw invalidParameter(id, `The input ${quote(id)} is given ${count} times, but at most ${maxOccurs} allowed.`);
    }
    if (count >= minOccurs) continue;
    if (count === 0 && minOccurs === 1 && input.kind === 'literal' && input.defaultValue !== undefined) {
      // Servers differ in whether they fill in the default of a required input.
      checked.push({ id, kind: 'literal', value: input.defaultValue });
      continue;
    }
    const need = minOccurs > 1 ? `is needed at least ${minOccurs} times` : 'is required';
    throw new WeirError(400, 'MissingParameterValue', `The input ${quote(id)} ${need}.`, { locator: id });
  }
  return checked;
}

export function mustBe(id: string, expected: string): WeirError {
  return invalidParameter(id, `The input ${quote(id)} must be ${expected}.`);
}

function checkValue(input: InputDescription, value: NamedValue): NamedValue {
  if (value.kind === 'reference') return { ...value, format: bareFormat(chooseFormat(input, value.format, false)) };
  if (input.kind === 'complex' && value.kind === 'complex') return checkComplex(input, value);
  if (input.kind === 'bbox' && value.kind === 'bbox') return checkBox(input, value);
  if (input.kind !== 'literal' || value.kind !== 'literal') {
    throw mustBe(input.id, { literal: 'a literal', complex: 'complex data', bbox: 'a bounding box' }[input.kind]);
  }
  const uom = value.uom === input.uomReference ? input.uom : (value.uom ?? input.uom);
  const units = [input.uom ?? [], input.otherUoms ?? []].flat();
  if (uom !== undefined && !units.includes(uom)) {
    throw mustBe(input.id, `${units.length ? `in ${units.join(' or ')}` : 'without a unit'}, not in ${quote(uom)}`);
  }
  const isUsual = uom === input.uom;
  const fault = literalFault(isUsual ? input : { dataType: input.dataType }, value.value);
  if (fault) throw mustBe(input.id, `${fault}, not ${quote(value.value)}`);
  return isUsual ? { id: value.id, kind: 'literal', value: value.value } : value;
}

function checkComplex(input: InputDescription, given: Value<'complex'>): NamedValue {
  const { encoding, ...anyEncoding } = given.format;
  const offers = (essence: string): boolean =>
    input.formats.some((format) => isBase64(format) && essenceOf(format.mediaType) === essence);
  const plain = chooseFormat(input, anyEncoding, true);
  const takesBase64 = !plain || offers(essenceOf(plain.mediaType));
  const offered = takesBase64 ? chooseFormat(input, given.format, true) : plain;
  // Many servers declare no encoding for binary formats, which cannot travel in XML without one.
  const isBinary = isBinaryType(offered?.mediaType) && isBase64Text(given.value);
  if (isBase64({ encoding }) && !takesBase64 && !isBinary) {
    const value = decodeBase64Text(given.value);
    if (value === undefined)
      throw mustBe(input.id, 'UTF-8 text in base64, or a link: the process takes no binary data in this format');
    return checkComplex(input, { ...given, value, format: anyEncoding });
  }
  const format = bareFormat(isBinary ? { ...offered, encoding: 'base64' } : offered);
  const bytes = new TextEncoder().encode(given.value);
  const isEncoded = isBase64(format) && isBase64Text(given.value);
  if (isBase64(format) && !isEncoded && (isBase64(given.format) || !isTextType(format.mediaType))) {
    throw mustBe(input.id, `${format.mediaType} as base64 text`);
  }
  const size = isEncoded ? bytes.length * 0.75 : bytes.length;
  const limit = offered?.maximumMegabytes;
  if (limit && size > limit * MEGABYTE) throw mustBe(input.id, `no larger than ${limit} MB`);
  return { ...given, format, value: isBase64(format) && !isEncoded ? encodeBase64(bytes) : given.value };
}

function checkBox(input: InputDescription & { kind: 'bbox' }, box: Value<'bbox'>): NamedValue {
  const { corners, crs = input.defaultCrs } = box;
  if (![4, 6].includes(corners.length) || !corners.every(Number.isFinite)) {
    throw mustBe(input.id, 'a bounding box of four or six numbers');
  }
  const offered = [input.defaultCrs ?? [], input.supportedCrs].flat();
  if (crs === undefined || !offered.length || offered.includes(crs) || input.isEastFirst) return { ...box, crs };
  // A server knows a system only in its own spelling.
  const name = findCrs(crs)?.name;
  const spelling = name && offered.find((candidate) => findCrs(candidate)?.name === name);
  if (spelling) return { ...box, crs: spelling };
  throw mustBe(input.id, `in one of ${[...new Set(offered)].slice(0, 10).join(', ')}, not in ${quote(crs)}`);
}
