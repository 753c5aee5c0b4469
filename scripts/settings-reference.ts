import type * as z from 'zod';
import { settingsJsonSchema } from './json-schema.ts';

type Schema = z.core.JSONSchema.JSONSchema;

interface Section {
  path: string;
  rows: string[];
}

export const REFERENCE_START = '<!-- Written from the schema by `npm run docs:settings`. -->';

const code = (value: unknown): string => `\`${typeof value === 'string' ? value : JSON.stringify(value)}\``;
const formsOf = (schema: Schema): Schema[] => (schema.anyOf ?? schema.oneOf)?.flatMap(formsOf) ?? [schema];
const innerOf = (schema: Schema): Schema | undefined => {
  const inner = schema.type === 'array' ? schema.items : schema.additionalProperties;
  return typeof inner === 'object' && !Array.isArray(inner) ? inner : undefined;
};

function kindOf(schema: Schema): string {
  const kinds = formsOf(schema).flatMap((form) => {
    const choices = form.enum ?? (form.const === undefined ? undefined : [form.const]);
    if (choices) return choices.map(code);
    if (form.type === 'array') return 'list';
    return [form.type ?? 'any'].flat().map((type) => (type === 'string' ? 'text' : type));
  });
  return [...new Set(kinds)].join(', ');
}

/** The object that a setting holds, by itself or as the items of a list. */
function objectIn(schema: Schema, path: string): { object: Schema; path: string } | undefined {
  for (const form of formsOf(schema)) {
    if (form.properties) return { object: form, path };
    const inner = innerOf(form);
    const found = inner && objectIn(inner, `${path}${form.type === 'array' ? '[]' : '.*'}`);
    if (found) return found;
  }
  return undefined;
}

/** A table for the object, then those of the objects in it. An object that occurs twice has one table. */
function sectionsOf(object: Schema, path: string, seen: Map<string, string>): Section[] {
  const below: Section[] = [];
  const rows = Object.entries(object.properties as Record<string, Schema>).map(([key, setting]) => {
    const nested = objectIn(setting, path ? `${path}.${key}` : key);
    let link = '';
    if (nested) {
      const shape = JSON.stringify(nested.object.properties);
      const target = seen.get(shape) ?? nested.path;
      if (!seen.has(shape)) below.push(...sectionsOf(nested.object, target, seen.set(shape, target)));
      link = `See [${code(target)}](#${target.toLowerCase().replace(/\W/g, '')}).`;
    }
    const initial = setting.default === undefined ? '' : code(setting.default === '' ? '""' : setting.default);
    const meaning = `${setting.description ?? ''} ${link}`.trim().replaceAll('|', '\\|');
    return `| ${code(key)} | ${kindOf(setting)} | ${object.required?.includes(key) ? 'required' : initial} | ${meaning} |`;
  });
  return [{ path, rows }, ...below];
}

/** The tables of docs/configuration.md. */
export function settingsReference(): string {
  const table = ({ path, rows }: Section): string =>
    [
      `### ${path ? code(path) : 'Top level'}\n`,
      '| Setting | Kind | Default | Meaning |',
      '|---|---|---|---|',
      ...rows,
    ].join('\n');
  return `${REFERENCE_START}\n\n${sectionsOf(settingsJsonSchema(), '', new Map()).map(table).join('\n\n')}\n`;
}
