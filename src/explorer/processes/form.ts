import { fill, h, icon, iconButton } from '../dom.ts';
import { boxControl, type Control, literalControl, rangeOf } from './controls.ts';
import { dataControl } from './data-control.ts';
import { formatsOf, type Parameter, type Process, unitOf } from './shapes.ts';

/** However many a description demands, a form starts with no more rows than this. */
const MAX_FIRST_ROWS = 20;

/** A form for a process's inputs. `submit` gets them as the API takes them, and settles once the job exists. */
export function processForm(process: Process, submit: (inputs: object) => Promise<void>): HTMLElement {
  const fields = Object.entries(process.inputs ?? {}).map(([id, input]) => ({ id, ...field(id, input) }));
  const run = h('button.primary', {}, 'Run');
  const onsubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    const given = fields.map(({ id, value }) => [id, value()]).filter(([, value]) => value !== undefined);
    run.disabled = true;
    await submit(Object.fromEntries(given));
    run.disabled = false;
  };
  return h(
    'form.card.stack',
    { onsubmit },
    h('h2', {}, 'Inputs'),
    ...fields.map(({ element }) => element),
    !fields.length && h('p.hint', {}, 'This process takes none.'),
    h('div.row', {}, run),
  );
}

function controlFor(input: Parameter, label: string, required: boolean): Control {
  const formats = formatsOf(input);
  if (formats.length) return dataControl(formats, label, required);
  return (input.schema.format === 'ogc-bbox' ? boxControl : literalControl)(input.schema, label, required);
}

/** One input, with a row for each time it is given. */
function field(id: string, input: Parameter): Control {
  const { minOccurs = 1, maxOccurs = 1, description } = input;
  const label = input.title || id;
  const most = maxOccurs === 'unbounded' ? Infinity : maxOccurs;
  const controls = new Set<Control>();
  const rows = h('div.rows');
  const more = h('button.small', { type: 'button', onclick: () => addRow() }, icon('plus'), 'Add another');

  function addRow(): void {
    const required = controls.size < minOccurs;
    const control = controlFor(input, controls.size ? `${label} ${controls.size + 1}` : label, required);
    const remove = (): void => {
      controls.delete(control);
      row.remove();
      more.hidden = false;
    };
    const row = h('div.occurrence');
    fill(row, control.element, !required && controls.size > 0 && iconButton('close', 'Remove', remove));
    rows.append(row);
    controls.add(control);
    more.hidden = controls.size >= most;
  }

  do addRow();
  while (controls.size < Math.min(minOccurs, MAX_FIRST_ROWS));
  const notes = [unitOf(input), rangeOf(input.schema), !minOccurs && 'optional'].filter(Boolean);
  return {
    element: h(
      'div.field',
      { role: 'group' },
      h('span.label', { title: id }, label, ' ', h('span.hint', {}, notes.join(' · '))),
      description && description !== label && h('p.hint', {}, description),
      rows,
      more,
    ),
    value() {
      const values = [...controls].map((control) => control.value()).filter((value) => value !== undefined);
      return values.length > 1 ? values : values[0];
    },
  };
}
