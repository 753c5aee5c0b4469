// A literal is text to a process, and a typed JSON value to a client.

import type { LiteralDomain, ValueRange } from '../../model/process.ts';
import { INTEGER_BOUNDS } from '../../processes/literals.ts';
import { keepExactNumbers } from '../exact-numbers.ts';

type Schema = Record<string, unknown>;

const NUMBER = /^(?:\+|(-))?(?=\.?\d)0*(?!0)(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i;

/** By the type's name in lower case. */
const STRING_FORMATS = new Map([
  ['anyuri', 'uri'],
  ['date', 'date'],
  ['datetime', 'date-time'],
  ['time', 'time'],
  ['duration', 'duration'],
  ['base64binary', 'byte'],
]);

function jsonTypeOf({ dataType = '' }: LiteralDomain): 'integer' | 'number' | 'boolean' | 'string' {
  const type = dataType.toLowerCase();
  if (INTEGER_BOUNDS.has(type)) return 'integer';
  if (['double', 'float', 'decimal'].includes(type)) return 'number';
  return type === 'boolean' ? type : 'string';
}

/** With every digit kept. `undefined` for what JSON has no number for, such as `NaN`. */
function jsonNumber(text: string | undefined): unknown {
  const match = NUMBER.exec(text?.trim() ?? '');
  if (!match) return undefined;
  const [, sign = '', whole, fraction, exponent = ''] = match;
  const source = `${sign}${whole || 0}${fraction ? `.${fraction}` : ''}${exponent}`;
  return keepExactNumbers('', Number(source), { source });
}

/** Text that is not of the declared type stays text. */
export function jsonLiteral(domain: LiteralDomain, text: string): unknown {
  const type = jsonTypeOf(domain);
  if (type === 'string') return text;
  if (type !== 'boolean') return jsonNumber(text) ?? text;
  return /^\s*(true|false|1|0)\s*$/i.test(text) ? /true|1/i.test(text) : text;
}

export function literalSchema(domain: LiteralDomain): Schema {
  const { dataType = '', defaultValue, allowed } = domain;
  const type = jsonTypeOf(domain);
  const [minimum, maximum] = INTEGER_BOUNDS.get(dataType.toLowerCase()) ?? [];
  const choices = [
    ...(allowed?.values.length ? [{ enum: allowed.values.map((value) => jsonLiteral(domain, value)) }] : []),
    // A schema has no bounds for text, such as times.
    ...(allowed?.ranges ?? []).map((range) => (type === 'string' ? {} : rangeSchema(range))),
  ];
  return {
    type,
    format: STRING_FORMATS.get(dataType.toLowerCase()),
    default: defaultValue === undefined ? undefined : jsonLiteral(domain, defaultValue),
    ...rangeSchema({ minimum: minimum?.toString(), maximum: maximum?.toString() }),
    ...(choices.length > 1 ? { anyOf: choices } : choices[0]),
  };
}

function rangeSchema(range: ValueRange): Schema {
  const [minimum, maximum] = [jsonNumber(range.minimum), jsonNumber(range.maximum)];
  return {
    ...(minimum !== undefined && { minimum, exclusiveMinimum: range.excludesMinimum || undefined }),
    ...(maximum !== undefined && { maximum, exclusiveMaximum: range.excludesMaximum || undefined }),
  };
}
