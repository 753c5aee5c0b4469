import { flagStemOf, markKindOf, subjectsOf } from '../../model/mark-kinds.ts';
import type { Field } from './field.ts';
import { lastPartOf } from './names.ts';

/** Numbers that are more likely to place a row's other values than to be measured. */
const AXIS =
  /depth|height|altitude|elevation|tiefe|h(ö|oe)he|diepte|hoogte|prof[ou]nd|hauteur|alt(ura|ezza)|(^|[^a-z])(z|level|layer|bin|member|pressure|wavelength|frequency)$/i;
const GENERAL = /^(data|value|result|observation|qc|qa)?$/;

/**
 * Finds the fields of a record that say something about its values, such as flags and depths, and which values each
 * is about. `observed` are the properties that the observation names.
 */
export function settleMarkers(fields: Field[], observed: string[]): void {
  const isObserved = ({ name, definition }: Field): boolean => observed.includes(definition ?? name);
  for (const field of fields) field.marker = markerOf(field, isObserved(field));
  const values = fields.filter(
    ({ role, nonNumeric, marker }) => role === 'value' && !nonNumeric && (!marker || marker.kind === 'qualifier'),
  );
  const byName = new Map(fields.flatMap((field) => namesOf(field).map((name) => [name.toLowerCase(), field])));
  let previous: Field | undefined;
  let valuesBefore = 0;
  for (const field of fields) {
    const { marker } = field;
    if (field === values[valuesBefore]) valuesBefore++;
    const isQualifier = marker?.kind === 'level' || marker?.kind === 'qualifier';
    if (!marker || (isQualifier && !field.nonNumeric)) {
      previous = field;
      continue;
    }
    // "stage_qc" is about "stage". A plain "quality" is about all values, unless it stands between two of them.
    const stems = namesOf(field).map(flagStemOf);
    const named =
      stems.map((stem) => byName.get(stem)).find((other) => other && other !== field) ??
      subjectsOf(field.name)
        .map((subject) => byName.get(subject))
        .find((other) => other?.role === 'value' && !other.nonNumeric && other !== field);
    if (isQualifier && !named) {
      previous = field;
      continue;
    }
    const isGeneral = marker.kind !== 'flag' || GENERAL.test(stems[0] ?? '');
    if (!named && isGeneral && (valuesBefore === 0 || valuesBefore === values.length)) continue;
    field.isAboutOne = true;
    (named ?? previous)?.markedBy.push(field);
    // istSOS's index is no series of its own, and must not count against the limit on values.
    if (field.definition?.endsWith(':qualityIndex')) field.role = 'other';
  }
}

function namesOf({ name, definition }: Field): string[] {
  return definition ? [name, definition] : [name];
}

function markerOf(field: Field, isObserved: boolean): Field['marker'] {
  const { role, name, definition, uom, nonNumeric, component } = field;
  const marker = { name, definition, uom };
  if (role === 'level') return { ...marker, kind: 'level' };
  // A position, or a platform's name.
  if (role === 'other' && !component?.name.startsWith('Time')) return { ...marker, kind: 'qualifier' };
  if (role !== 'value') return undefined;
  const kind = markKindOf(name, definition);
  if (kind === 'flag') return nonNumeric || !uom || /^(-|1|none)$/i.test(uom) ? { ...marker, kind } : undefined;
  if (isObserved || (kind === 'remark' && !nonNumeric)) return undefined;
  if (kind !== 'level' && kind !== 'qualifier') return { ...marker, kind };
  return nonNumeric || namesOf(field).some((each) => AXIS.test(lastPartOf(each)))
    ? { ...marker, kind: 'qualifier' }
    : undefined;
}
