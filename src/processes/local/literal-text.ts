import * as z from 'zod';
import { invalidParameter, quote } from '../../model/error.ts';
import { DECIMAL } from '../../model/text.ts';
import { parseInstant } from '../../model/timespan.ts';
import { literalFault } from '../literals.ts';
import { type LiteralType, type Primitive, textOf } from './literal-domain.ts';

const FLOAT_MAX = 3.4028235e38;
const MONTH = '(0[1-9]|1[0-2])';
const DAY = '(0[1-9]|[12]\\d|3[01])';
const MONTH_DAY = `(?!02-3|(0[469]|11)-31)${MONTH}-${DAY}`;
const zoned = (pattern: string): RegExp => new RegExp(`^${pattern}(Z|[+-](0\\d|1[0-4]):[0-5]\\d)?$`);

/** The XML Schema types that a WPS is left to check for itself. */
const PATTERNS = new Map<string | undefined, [expected: string, pattern: RegExp]>([
  ['normalizedString', ['text without tabs or line breaks', /^[^\t\r\n]*$/]],
  ['language', ['a language tag such as de-AT', /^[a-z]{1,8}(-[a-z\d]{1,8}){0,8}$/i]],
  ['anyURI', ['a URI', /^[^\s<>"]*$/]],
  ['gYear', ['a year such as 2024', zoned('-?\\d{4,9}')]],
  ['gYearMonth', ['a month such as 2024-05', zoned(`-?\\d{4,9}-${MONTH}`)]],
  ['gMonth', ['a month such as --05', zoned(`--${MONTH}`)]],
  ['gMonthDay', ['a day such as --05-31', zoned(`--${MONTH_DAY}`)]],
  ['gDay', ['a day such as ---31', zoned(`---${DAY}`)]],
]);

/** `read` gives `undefined` for text that is not as expected. */
const PRIMITIVES: Record<Exclude<Primitive, 'string'>, [expected: string, read: (text: string) => unknown]> = {
  number: ['a finite number', (text) => (DECIMAL.test(text) && Number.isFinite(+text) ? +text : undefined)],
  bigint: ['an integer', (text) => (/^[+-]?\d{1,1000}$/.test(text) ? BigInt(text) : undefined)],
  boolean: ['true or false', (text) => (/^(true|false|1|0)$/i.test(text) ? /^[t1]/i.test(text) : undefined)],
  date: ['an ISO 8601 date or time', readDate],
};

function readDate(text: string): Date | undefined {
  const time = parseInstant(text.replace(/(?<=^[\d-]{10}) /, 'T'), Date.now());
  return time && new Date(time.epochMilliseconds);
}

/** What the text must be, to complete "It must be …", or `undefined` if it is fine. */
export function textFault({ domain, primitive }: LiteralType, text: string): string | undefined {
  const { dataType = '' } = domain;
  const [expected, pattern] = PATTERNS.get(dataType) ?? [];
  if (pattern?.test(text) === false) return expected;
  if (dataType === 'float' && Math.abs(Number(text)) > FLOAT_MAX) return `a number within ±${FLOAT_MAX}`;
  const isRounded = primitive === 'number' && /integer$|long$/i.test(dataType) && Math.abs(Number(text)) >= 2 ** 53;
  return isRounded ? `an integer within ±${Number.MAX_SAFE_INTEGER}` : literalFault(domain, text);
}

/** Throws 400, naming the input. */
export async function readLiteral(id: string, type: LiteralType, text: string): Promise<unknown> {
  const [expected, read] = type.primitive === 'string' ? [] : PRIMITIVES[type.primitive];
  const value = read ? read(text.trim()) : text;
  const fault = textFault(type, text) ?? (value === undefined ? expected : undefined);
  if (fault) throw invalidParameter(id, `The input ${quote(id)} must be ${fault}, not ${quote(text)}.`);
  const { data, error } = await type.schema.safeParseAsync(value);
  if (!error) return data;
  throw invalidParameter(id, `The input ${quote(id)} cannot be ${quote(text)}. ${error.issues[0]?.message}`);
}

/** Throws if the value breaks its own declaration. */
export async function writeLiteral(type: LiteralType, value: unknown): Promise<string> {
  const written = textOf(await z.encodeAsync(type.schema, value));
  const text = type.primitive === 'date' && type.domain.dataType === 'date' ? written.slice(0, 10) : written;
  const fault = textFault(type, text);
  if (fault) throw new Error(`It must be ${fault}, not ${quote(text)}.`);
  return text;
}
