import { html } from 'hono/html';

/** Whatever is put into an `html` template is escaped, unless it is the result of one. */
export type Html = ReturnType<typeof html>;

export interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  minimum?: number;
  maximum?: number;
  items?: Schema;
  prefixItems?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  not?: Schema;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  required?: string[];
}

/** A description, in which code stands between backticks. */
export function prose(text = ''): Html {
  return html`${text.split('`').map((part, index) => (index % 2 ? html`<code>${part}</code>` : part))}`;
}

export function typeOf(schema: Schema): Html {
  const { $ref, type = 'any', format, items, not } = schema;
  const name = $ref?.split('/').pop();
  if (name) return html`<a href="#type-${name}">${name}</a>`;
  const values = schema.const === undefined ? schema.enum : [schema.const];
  if (values) return joined(values.map(code), ', ');
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return joined(choices.map(typeOf), ' or ');
  if (schema.prefixItems) return html`[${joined(schema.prefixItems.map(typeOf), ', ')}]`;
  if (items) return html`list of ${typeOf(items)}`;
  if (not) return html`not accepted`;
  return html`${[type].flat().join(' or ')}${format ? ` (${format})` : ''}`;
}

export function constraintsOf({ minimum, maximum, default: usual }: Schema): Html {
  // zod gives every integer the bounds of a safe one, which tell a reader nothing.
  const isBound = (bound?: number): boolean => bound !== undefined && Math.abs(bound) < Number.MAX_SAFE_INTEGER;
  const bounds = [isBound(minimum) && `At least ${minimum}.`, isBound(maximum) && `At most ${maximum}.`];
  return html`${bounds.filter(Boolean).join(' ')}${usual !== undefined && html` Default: ${code(usual)}.`}`;
}

/** Nothing if the schema names no members. */
export function membersTable(schema: Schema, heading = 'Member'): Html | undefined {
  const rows = memberRows(schema, '');
  if (!rows.length) return undefined;
  return html`<table><tr><th>${heading}</th><th>Type</th><th>Meaning</th></tr>${rows}</table>`;
}

/** Nested members are listed by their paths, such as `links[].href`. */
function memberRows({ items, properties = {}, additionalProperties: others, required }: Schema, path: string): Html[] {
  if (items) return memberRows(items, `${path}[]`);
  const pathTo = (name: string): string => (path ? `${path}.${name}` : name);
  const named = Object.entries(properties).flatMap(([name, member]) => [
    html`<tr><td><code>${pathTo(name)}</code>${required?.includes(name) ? '' : html` <small>optional</small>`}</td>
<td>${typeOf(member)}</td><td>${prose(member.description)} ${constraintsOf(member)}</td></tr>`,
    ...memberRows(member, pathTo(name)),
  ]);
  return typeof others === 'object' ? [...named, ...memberRows(others, pathTo('{id}'))] : named;
}

function code(value: unknown): Html {
  return html`<code>${typeof value === 'string' ? value : JSON.stringify(value)}</code>`;
}

function joined(parts: Html[], separator: string): Html {
  return html`${parts.map((part, index) => html`${index ? separator : ''}${part}`)}`;
}
