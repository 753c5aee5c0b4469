import type * as z from 'zod';
import type { JsonSchema, SchemaWriter } from './schemas.ts';

/** The defaults, which OGC's tests want spelled out. */
const STYLES = { query: 'form', header: 'simple' };

interface Parameter {
  name: string;
  [member: string]: unknown;
}

export function pathParameters(path: string): Parameter[] {
  return [...path.matchAll(/\{(\w+)\}/g)].map(([, name = '']) => {
    return { name, in: 'path', required: true, schema: { type: 'string' } };
  });
}

/** One for each field of an object schema. */
export function fieldParameters(place: keyof typeof STYLES, fields: z.ZodType, writer: SchemaWriter): Parameter[] {
  const object = writer.write(fields, 'input') as { properties: Record<string, JsonSchema>; required?: string[] };
  return Object.entries(object.properties).map(([name, { description, ...schema }]) => ({
    name,
    in: place,
    description,
    required: object.required?.includes(name) ?? false,
    ...(schema.type === 'object' || schema.$ref
      ? { content: { 'application/json': { schema } } }
      : { style: STYLES[place], schema }),
  }));
}

/** Writes each distinct parameter once, as dozens of routes have the same ones. */
export class SharedParameters {
  readonly components: Record<string, Parameter> = {};
  readonly #keys = new Map<string, string>();

  reference(parameter: Parameter): { $ref: string } {
    const text = JSON.stringify(parameter);
    let key = this.#keys.get(text);
    if (!key) {
      key = parameter.name;
      for (let count = 2; key in this.components; count++) key = `${parameter.name}${count}`;
      this.components[key] = parameter;
      this.#keys.set(text, key);
    }
    return { $ref: `#/components/parameters/${key}` };
  }
}
