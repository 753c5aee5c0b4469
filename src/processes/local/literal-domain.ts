import * as z from 'zod';
import { util } from 'zod/v4/core';
import type { LiteralDomain, ValueRange } from '../../model/process.ts';
import type { LiteralOptions } from './parameters.ts';

export type Primitive = 'string' | 'number' | 'bigint' | 'boolean' | 'date';

/** What a zod schema says about the text of a literal. */
export interface LiteralType {
  schema: z.ZodType;
  /** What the text is turned into before the schema sees it. */
  primitive: Primitive;
  domain: LiteralDomain;
  isOptional: boolean;
}

type Definition = z.core.$ZodTypes['_zod']['def'];
type Check = z.core.$ZodChecks['_zod']['def'];

const DATA_TYPES = { string: 'string', number: 'double', bigint: 'integer', boolean: 'boolean', date: 'dateTime' };

/** By the name of zod's format. */
const FORMAT_TYPES: Record<string, string> = {
  safeint: 'integer',
  int32: 'int',
  uint32: 'unsignedInt',
  float32: 'float',
  int64: 'long',
  uint64: 'unsignedLong',
  url: 'anyURI',
  date: 'date',
  time: 'time',
  datetime: 'dateTime',
  duration: 'duration',
  base64: 'base64Binary',
  hex: 'hexBinary',
};

/** Throws if the schema describes no literal. */
export function literalTypeOf(schema: z.ZodType, { dataType, uom }: LiteralOptions): LiteralType {
  const core = coreOf(schema);
  const values = valuesOf(core);
  const primitive = primitiveOf(core, values);
  const checks = [core, ...(core.checks ?? []).map((check) => check._zod.def)] as Check[];
  const formatType = checks.map((check) => 'format' in check && FORMAT_TYPES[check.format ?? '']).findLast(Boolean);
  const isIntegers = values?.every(Number.isInteger);
  const range = rangeOf(checks);
  const allowed = (values || range) && { values: values?.map(textOf) ?? [], ranges: range ? [range] : [] };
  const absent = schema.safeParse(undefined);
  const domain = {
    dataType: dataType ?? (formatType || (isIntegers ? 'integer' : DATA_TYPES[primitive])),
    defaultValue: absent.data === undefined ? undefined : defaultText(schema, absent.data),
    allowed,
    uom,
  };
  return { schema, primitive, domain, isOptional: absent.success };
}

export function textOf(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value);
}

/** The innermost schema, which is the first to see a value. */
function coreOf(schema: z.core.$ZodType): Definition {
  const definition = schema._zod.def as Definition;
  if (definition.type === 'pipe') return coreOf(definition.in);
  return 'innerType' in definition ? coreOf(definition.innerType) : definition;
}

function valuesOf(core: Definition): unknown[] | undefined {
  if (core.type === 'enum') return util.getEnumValues(core.entries);
  if (core.type === 'literal') return core.values;
  const options = core.type === 'union' ? core.options.map((option) => valuesOf(coreOf(option))) : undefined;
  return options?.every(Boolean) ? options.flat() : undefined;
}

function primitiveOf(core: Definition, values: unknown[] | undefined): Primitive {
  const [type = '', other] = new Set(values?.map((value): string => typeof value) ?? [core.type]);
  if (other || !Object.hasOwn(DATA_TYPES, type)) {
    throw new Error('its schema must describe one of string, number, bigint, boolean, date, or an enumeration');
  }
  return type as Primitive;
}

function rangeOf(checks: Check[]): ValueRange | undefined {
  const lower = checks.findLast((check) => check.check === 'greater_than');
  const upper = checks.findLast((check) => check.check === 'less_than');
  if (!lower && !upper) return undefined;
  return {
    ...(lower && { minimum: textOf(lower.value), excludesMinimum: !lower.inclusive }),
    ...(upper && { maximum: textOf(upper.value), excludesMaximum: !upper.inclusive }),
  };
}

/** zod hands out a default unchecked, and as the process sees it. Clients need it as they would write it. */
function defaultText(schema: z.ZodType, value: unknown): string {
  let written: z.ZodSafeParseResult<unknown>;
  try {
    written = z.safeEncode(schema, value);
  } catch {
    throw new Error('its default cannot be written as text: use z.codec in place of a transform');
  }
  if (written.success) return textOf(written.data);
  throw new Error(`its default ${textOf(value)} is not allowed: ${written.error.issues[0]?.message}`);
}
