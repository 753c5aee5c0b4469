import { isBase64Text } from '../model/base64.ts';
import type { LiteralDomain, ValueRange } from '../model/process.ts';
import { DECIMAL } from '../model/text.ts';
import { parseInstant, parsePeriod } from '../model/timespan.ts';

const INTEGER = /^[+-]?\d{1,1000}$/;
const MAX_LISTED_VALUES = 20;

const signed = (bits: bigint): [bigint, bigint] => [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n];
const unsigned = (bits: bigint): [bigint, bigint] => [0n, (1n << bits) - 1n];

/** By the type's name in lower case, as servers differ in their spelling. */
export const INTEGER_BOUNDS = new Map<string, [bigint?, bigint?]>([
  ['integer', []],
  ['positiveinteger', [1n]],
  ['nonnegativeinteger', [0n]],
  ['negativeinteger', [undefined, -1n]],
  ['nonpositiveinteger', [undefined, 0n]],
  ['long', signed(64n)],
  ['int', signed(32n)],
  ['short', signed(16n)],
  ['byte', signed(8n)],
  ['unsignedlong', unsigned(64n)],
  ['unsignedint', unsigned(32n)],
  ['unsignedshort', unsigned(16n)],
  ['unsignedbyte', unsigned(8n)],
]);

type Check = [expected: string, accepts: (text: string) => boolean];

const FLOATING: Check = ['a number', (text) => DECIMAL.test(text) || /^([+-]?INF|NaN)$/.test(text)];
/** Servers that declare `dateTime` often ask for a date, and the other way round. */
const TIME: Check = ['an ISO 8601 date or time', (text) => timeOf(text) !== undefined];

const CHECKS = new Map<string, Check>([
  ['boolean', ['true or false', (text) => /^(true|false|1|0)$/i.test(text)]],
  ['decimal', ['a number', (text) => DECIMAL.test(text)]],
  ['double', FLOATING],
  ['float', FLOATING],
  ['date', TIME],
  ['datetime', TIME],
  ['time', ['a time of day', (text) => text !== '' && timeOf(`2000-01-01T${text}`) !== undefined]],
  ['duration', ['an ISO 8601 period', (text) => parsePeriod(text.replace(/^-/, '')) !== undefined]],
  ['base64binary', ['base64 text', isBase64Text]],
  ['hexbinary', ['hexadecimal bytes', (text) => text.length % 2 === 0 && !/[^\da-f]/i.test(text)]],
]);

/** What the value must be, to complete "It must be …", or `undefined` if it is fine. Unknown types accept any text. */
export function literalFault({ dataType = '', allowed }: LiteralDomain, value: string): string | undefined {
  const type = dataType.toLowerCase();
  const check = CHECKS.get(type) ?? integerCheck(type);
  const text = check ? value.trim() : value;
  if (check && !check[1](text)) return check[0];
  if (!allowed) return undefined;
  const isSame = (other: string): boolean =>
    type === 'boolean'
      ? truthOf(other) === truthOf(text)
      : other === text || (text !== '' && other.trim() === text) || (!!check && compare(text, other) === 0);
  if (allowed.values.some(isSame) || allowed.ranges.some((range) => isWithin(text.trim(), range))) return undefined;
  const choices = [...allowed.values, ...allowed.ranges.map(intervalOf)];
  const listed = choices.slice(0, MAX_LISTED_VALUES).join(', ') + (choices.length > MAX_LISTED_VALUES ? ', …' : '');
  return `${allowed.values.length ? 'one of' : 'in'} ${listed}`;
}

function integerCheck(type: string): Check | undefined {
  const bounds = INTEGER_BOUNDS.get(type);
  if (!bounds) return undefined;
  const range = { minimum: bounds[0]?.toString(), maximum: bounds[1]?.toString() };
  const expected = bounds.length ? `an integer in ${intervalOf(range)}` : 'an integer';
  return [expected, (text) => INTEGER.test(text) && isWithin(text, range)];
}

function truthOf(text: string): boolean {
  return /^(true|1)$/i.test(text);
}

function timeOf(text: string): number | undefined {
  return /^\d{4}/.test(text) ? parseInstant(text.replace(' ', 'T'), 0)?.epochMilliseconds : undefined;
}

function numberOf(text: string): number {
  return DECIMAL.test(text) || /^[+-]?INF$/.test(text) ? Number(text.replace('INF', 'Infinity')) : Number.NaN;
}

/** NaN unless both are numbers or both are times. */
function compare(a: string, b: string): number {
  if (INTEGER.test(a) && INTEGER.test(b)) return Number(BigInt(a) - BigInt(b));
  const [x, y] = [numberOf(a), numberOf(b)];
  // Infinity minus itself is NaN.
  if (!Number.isNaN(x) && !Number.isNaN(y)) return x === y ? 0 : x - y;
  return (timeOf(a) ?? Number.NaN) - (timeOf(b) ?? Number.NaN);
}

function isWithin(text: string, { minimum, maximum, excludesMinimum, excludesMaximum }: ValueRange): boolean {
  // A bound such as "None" or "Infinity" is no bound.
  const isBound = (bound: string | undefined): bound is string => bound !== undefined && compare(bound, bound) === 0;
  const above = isBound(minimum) ? compare(text, minimum) : 1;
  const below = isBound(maximum) ? compare(maximum, text) : 1;
  return (excludesMinimum ? above > 0 : above >= 0) && (excludesMaximum ? below > 0 : below >= 0);
}

function intervalOf({ minimum = '-∞', maximum = '∞', excludesMinimum, excludesMaximum }: ValueRange): string {
  return `${excludesMinimum ? '(' : '['}${minimum}, ${maximum}${excludesMaximum ? ')' : ']'}`;
}
