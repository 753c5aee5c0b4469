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
    const { title } = schema;
    if (typeof title !== 'string') return schema;
    this.components[title] ??= schema;
    // A use that adds something, such as a description of its own, stays where it is.
    const isSame = JSON.stringify(this.components[title]) === JSON.stringify(schema);
    return isSame ? { $ref: `#/components/schemas/${title}` } : schema;
  }
}

function override({ jsonSchema }: { jsonSchema: JsonSchema }): void {
  // Zod bounds every integer, and spells out every format, which only lengthens the document.
  if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
  if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
  if (jsonSchema.format) delete jsonSchema.pattern;
}
