import { quote, unreadable } from '../../model/error.ts';
import { type Attributes, attributeOf, type XmlElement } from '../../xml/element.ts';
import type { Subject } from './subject.ts';

/** One member of a SWE Common record. Nested records are flattened. */
export interface Field {
  name: string;
  role: 'time' | 'resultTime' | 'feature' | 'level' | 'sensor' | 'value' | 'choice' | 'other';
  component: XmlElement | undefined;
  definition: string | undefined;
  uom: string | undefined;
  nonNumeric: string | undefined;
  /** The value that is written into the description itself. */
  inline: string | undefined;
  /** In text, `Y` or `N` comes first and says whether the value follows. */
  isOptional: boolean;
  /** For a choice: the fields of each item, by its name. */
  items?: Map<string, Field[]>;
}

export const NON_NUMERIC: Record<string, string> = { Text: 'text', Category: 'category', Boolean: 'boolean' };
const RECORD = /^((Simple)?DataRecord|Vector)$/;
const MEMBER = /^(field|coordinate)$/;
const TIME = /iso8601|(phenomenon|sampling)Time$|^(date_?)?time(stamp)?$/i;
const FEATURE = /data:feature$|featureOfInterest$|^feature$|station_?id$/i;
const HORIZONTAL = /(^|[:/#])(lat|latitude|lon|long|longitude|[xyz]-position)(:wgs84)?$/i;
const FLAG = /(^|[^a-z])(quality(_?(index|flag|code))?|qualifier|qc|flag)$/i;
const PLATFORM = /^platform(_?name)?$/i;
const VERTICAL = /(^|[:/#])(z|alt|altitude|depth|height|elevation)(:wgs84)?$/i;

export function isRecord(element: XmlElement): boolean {
  return RECORD.test(element.name);
}

export function namesFlag(name: string, definition = ''): boolean {
  return FLAG.test(name) || FLAG.test(definition);
}

export function uomOf(holder: XmlElement | undefined): string | undefined {
  const uom = holder?.child('uom') ?? holder?.child('unitOfMeasure');
  return (uom && uomIn(uom.attributes)) || holder?.attribute('uom') || undefined;
}

/** The USGS gives a unit nothing but a title. */
export function uomIn(attributes: Attributes): string | undefined {
  for (const name of ['code', 'uom', 'href', 'title']) {
    const uom = attributeOf(attributes, name);
    if (uom) return uom;
  }
  return undefined;
}

/** The fields of a record, or of anything else that holds `field` elements. */
export function readFields(record: XmlElement, subject: Subject): Field[] {
  const fields = flatten(record, subject);
  // A depth or a height is the measurement itself where the observation names it, or has no other.
  const hasValue = fields.some(
    ({ role, nonNumeric, name, definition }) =>
      (role === 'value' && !nonNumeric && !namesFlag(name, definition)) || role === 'choice',
  );
  for (const field of fields) {
    if (field.role === 'level' && (!hasValue || isObserved(field, subject))) field.role = 'value';
  }
  // Of several times, the one that is marked as the phenomenon's counts; else the first.
  const times = fields.filter(({ role }) => role === 'time');
  const main = times.find(({ definition, name }) => TIME.test(definition ?? name)) ?? times[0];
  for (const field of times) if (field !== main) field.role = 'other';
  return fields;
}

function isObserved({ definition, name }: Field, { components }: Subject): boolean {
  return components.includes(definition ?? name);
}

function flatten(record: XmlElement, subject: Subject): Field[] {
  const members = record.children().filter(({ name }) => MEMBER.test(name));
  return members.flatMap((member) => {
    const component = member.child();
    if (component && isRecord(component)) return flatten(component, subject);
    return [readField(member.attribute('name') ?? '', component, subject)];
  });
}

export function readField(name: string, component: XmlElement | undefined, subject: Subject): Field {
  const definition = component?.attribute('definition') || undefined;
  if (component?.name === 'DataArray') {
    throw unreadable(`The field ${quote(name)} is an array within a record, which is no time series.`);
  }
  const field: Field = {
    name,
    role: roleOf([name, definition ?? ''], component),
    component,
    definition,
    uom: uomOf(component),
    nonNumeric: NON_NUMERIC[component?.name ?? ''],
    inline: component?.child('value')?.text,
    isOptional: component?.attribute('optional') === 'true',
  };
  if (field.role === 'choice') {
    const fieldsOf = (item: XmlElement): Field[] => {
      const content = item.child();
      if (!content) return [];
      return isRecord(content) ? readFields(content, subject) : [readField(name, content, subject)];
    };
    field.items = new Map(component?.children('item').map((item) => [item.attribute('name') ?? '', fieldsOf(item)]));
  }
  return field;
}

function roleOf(names: string[], component: XmlElement | undefined): Field['role'] {
  const is = (pattern: RegExp): boolean => names.some((name) => pattern.test(name));
  const type = component?.name ?? '';
  const isNumber = type === 'Quantity' || type === 'Count';
  if (type === 'DataChoice') return 'choice';
  if (is(/resultTime$/i)) return 'resultTime';
  if (type.startsWith('Time') || is(isNumber ? /iso8601/i : TIME)) return 'time';
  if (is(FEATURE)) return 'feature';
  if (is(/sensor_?id$/i)) return 'sensor';
  if (isNumber && is(VERTICAL)) return 'level';
  if (is(HORIZONTAL) || is(PLATFORM) || component?.parent?.name === 'coordinate') return 'other';
  return isNumber || Object.hasOwn(NON_NUMERIC, type) ? 'value' : 'other';
}
