import * as z from 'zod';

export type OpenApiVersion = '3.0' | '3.1';
export type JsonSchema = Record<string, unknown>;

const TARGETS = { '3.0': 'openapi-3.0', '3.1': 'draft-2020-12' } as const;
/** Their values are data, however much they look like schemas. */
const DATA_KEYWORDS = ['default', 'const', 'enum', 'examples'];

/** Turns zod schemas into JSON Schema. One with a `title` becomes a component, and so a named type in a client. */
export class SchemaWriter {
  readonly components: Record<string, JsonSchema> = {};
  readonly #target: (typeof TARGETS)[OpenApiVersion];
  readonly #written = { input: new Map<z.ZodType, JsonSchema>(), output: new Map<z.ZodType, JsonSchema>() };

  constructor(version: OpenApiVersion) {
    this.#target = TARGETS[version];
  }

  /** `input` is what a schema accepts, and `output` what it yields. */
  write(schema: z.ZodType, io: 'input' | 'output'): JsonSchema {
    const known = this.#written[io].get(schema);
    if (known) return known;
    const { $schema: _, ...json } = z.toJSONSchema(schema, { io, target: this.#target, override });
    const written = this.#withComponents(json) as JsonSchema;
    this.#written[io].set(schema, written);
    return written;
  }

  #withComponents(node: unknown): unknown {
    if (typeof node !== 'object' || node === null) return node;
    if (Array.isArray(node)) return node.map((entry) => this.#withComponents(entry));
    const schema = Object.fromEntries(
      Object.entries(node).map(([key, value]) => [
        key,
        DATA_KEYWORDS.includes(key) ? value : this.#withComponents(value),
      ]),
    );
    const { title, description, ...rest } = schema;
    if (typeof title !== 'string') return schema;
    // A description belongs to the use, and zod lists keywords in an order that depends on it.
    const component = Object.fromEntries(Object.entries(rest).sort(([a], [b]) => b.localeCompare(a)));
    this.components[title] ??= component;
    if (JSON.stringify(this.components[title]) !== JSON.stringify(component)) return schema;
    return {
      $ref: `#/components/schemas/${title}`,
      description: this.#target === TARGETS['3.1'] ? description : undefined,
    };
  }
}

function override({ zodSchema, jsonSchema }: { zodSchema: z.core.$ZodType; jsonSchema: JsonSchema }): void {
  if (zodSchema instanceof z.ZodPipe) narrow(jsonSchema, zodSchema.out);
  // Zod leaves out the default of whatever it converts.
  if (zodSchema instanceof z.ZodDefault && typeof zodSchema.def.defaultValue === jsonTypeOf(jsonSchema)) {
    jsonSchema.default = zodSchema.def.defaultValue;
  }
  // It also bounds every integer, and spells out every format, which only lengthens the document.
  if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
  if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
  if (jsonSchema.format) delete jsonSchema.pattern;
}

function jsonTypeOf({ type }: JsonSchema): unknown {
  return type === 'integer' ? 'number' : type;
}

/** Numbers and flags are accepted as text too, since a query has nothing else. A client should see what they are. */
function narrow(accepted: JsonSchema, result: z.core.$ZodType): void {
  const types = [accepted, ...((accepted.anyOf ?? []) as JsonSchema[])].flatMap(({ type }) => type ?? []);
  const isFlag = result instanceof z.ZodBoolean || types.join() === 'boolean,string';
  if (!isFlag && !(result instanceof z.ZodNumber && types.includes('number'))) return;
  Object.assign(accepted, isFlag ? { type: 'boolean' } : z.toJSONSchema(result));
  delete accepted.anyOf;
  delete accepted.$schema;
}
