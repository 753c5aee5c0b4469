import { type Child, h } from '../dom.ts';
import { formatExactly } from '../format.ts';
import { numberField } from '../number-field.ts';
import { recall } from '../settings.ts';
import type { Schema } from './shapes.ts';

export interface Control {
  element: HTMLElement;
  /** `undefined` if nothing is filled in. */
  value(): unknown;
}

const EXAMPLES: Record<string, string> = {
  uri: 'https://…',
  date: 'YYYY-MM-DD',
  'date-time': 'YYYY-MM-DDThh:mm:ssZ',
  time: 'hh:mm:ss',
  duration: 'P1DT12H',
};

export function literalControl(schema: Schema, ariaLabel: string, required: boolean): Control {
  const choices = schema.enum ?? (schema.type === 'boolean' ? [true, false] : undefined);
  if (choices) return choiceControl(choices, schema.default, ariaLabel, required);
  const placeholder = String(schema.default ?? EXAMPLES[schema.format ?? ''] ?? '');
  if (schema.type === 'integer' || schema.type === 'number') {
    // The field checks in floating point; the gateway has the last word.
    const bound = (given: unknown): number | undefined => (typeof given === 'number' ? given : undefined);
    const rules = { min: bound(schema.minimum), max: bound(schema.maximum), isWhole: schema.type === 'integer' };
    const { input, text } = numberField({ ariaLabel, required, placeholder: formatExactly(placeholder) }, rules);
    return { element: input, value: () => (text() ? exactNumber(text()) : undefined) };
  }
  const input = h('input', { ariaLabel, required, placeholder, autocapitalize: 'off', spellcheck: false });
  const element = h('div.rows', {}, input, schema.format === 'uri' && seriesButton(input));
  return { element, value: () => input.value || undefined };
}

/** What a JavaScript number would change travels as text, which the gateway reads just as well. */
function exactNumber(text: string): number | string {
  return String(Number(text)) === text ? Number(text) : text;
}

function choiceControl(choices: unknown[], usual: unknown, ariaLabel: string, required: boolean): Control {
  const blank = usual === undefined ? (required ? 'Choose…' : 'None') : `Default (${usual})`;
  const options = choices.map((choice, index) => h('option', { value: String(index) }, String(choice)));
  const select = h('select', { ariaLabel, required }, h('option', { value: '' }, blank), ...options);
  return { element: select, value: () => choices[select.selectedIndex - 1] };
}

/** The gateway turns the URL of one of its series into a request that a process can fetch. */
export function seriesButton(target: HTMLInputElement): Child {
  const url = recall('sessionStorage', 'series');
  const use = (): void => {
    target.value = url ?? '';
  };
  return url && h('button.small', { type: 'button', onclick: use }, 'Use the series of the last chart');
}

/** The values that a number may have, in words. */
export function rangeOf(schema: Schema): string {
  if (schema.anyOf)
    return schema.anyOf
      .map((part) => part.enum?.join(', ') ?? rangeOf(part))
      .filter(Boolean)
      .join(' or ');
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum } = schema;
  // The bounds of a machine's integers tell a visitor nothing.
  const matters = (bound: unknown): boolean => Math.abs(Number(bound)) < 2 ** 31 - 1;
  return [
    matters(minimum) && `${exclusiveMinimum ? 'above' : 'at least'} ${formatExactly(minimum)}`,
    matters(maximum) && `${exclusiveMaximum ? 'below' : 'at most'} ${formatExactly(maximum)}`,
  ]
    .filter(Boolean)
    .join(', ');
}

export function boxControl({ properties }: Schema, label: string, required: boolean): Control {
  const systems = (properties?.crs?.enum ?? [properties?.crs?.default]).map(String);
  const crs = h(
    'select',
    { ariaLabel: `${label}: coordinate system`, hidden: systems.length === 1 && systems[0]?.endsWith('CRS84') },
    ...systems.map((value) =>
      h('option', { value }, value.replace(/^http.*\/(?:(EPSG)\/0\/|(?=CRS84))/, '$1 ').trim()),
    ),
  );
  const corners = Array.from({ length: 4 }, () => ({
    name: h('span.hint'),
    ...numberField(),
  }));
  const isGiven = (): boolean => corners.some(({ input }) => input.value);
  const update = (): void => {
    // Each system has an axis order of its own.
    const names = crs.value.endsWith('CRS84')
      ? ['West', 'South', 'East', 'North']
      : ['Lowest, first axis', 'Lowest, second axis', 'Highest, first axis', 'Highest, second axis'];
    for (const [index, { name, input }] of corners.entries()) {
      name.textContent = names[index] ?? '';
      input.required = required || isGiven();
    }
  };
  update();
  const inputs = corners.map(({ name, input }) => h('label', {}, name, input));
  return {
    element: h('div.rows', { oninput: update }, h('div.corners', {}, ...inputs), crs),
    value: () => (isGiven() ? { bbox: corners.map(({ text }) => Number(text())), crs: crs.value } : undefined),
  };
}
