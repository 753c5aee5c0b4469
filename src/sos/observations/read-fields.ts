import { quote, unreadable } from '../../model/error.ts';
import { markKindOf } from '../../model/mark-kinds.ts';
import { FLAG } from '../../model/quality-codes.ts';
import type { XmlElement } from '../../xml/element.ts';
import { tooMuch } from '../../xml/faults.ts';
import type { Field } from './field.ts';
import { settleMarkers } from './marking-fields.ts';
import type { Marker } from './marks.ts';
import type { Observation } from './observation.ts';
import { uomOf } from './units.ts';

type Scope = Pick<Observation, 'subject' | 'references'>;

export const NON_NUMERIC = new Map(
  Object.entries({
    Text: 'text',
    Category: 'category',
    Boolean: 'boolean',
    QuantityRange: 'range',
    CountRange: 'range',
    CategoryRange: 'range',
  }),
);
/** Links can make a small description stand for an endless one. */
const MAX_FIELDS = 50_000;
const MAX_NESTING = 32;
const RECORD = /^((Simple)?DataRecord|Vector)$/;
const MEMBER = /^(field|coordinate)$/;
/** The records of SWE Common 1.0.1 whose members are elements of their own, and never measurements. */
const PLACE = /^(Position|Envelope|GeoLocationArea)$/;
const PLACE_MEMBER =
  /^(time|location|orientation|(angular)?(velocity|acceleration)|state|(lower|upper)Corner|member)$/i;
const TIME = /iso8601|(phenomenon|sampling)Time$|^(date_?)?time(stamp)?$/i;
const START = /^(start|begin)_?(time|date|position)$/i;
const END = /^(end|stop)_?(time|date|position)$/i;
const ANY_START =
  /^((phenomenon|sampling|date)?_?(time|period|interval|date)?_?(start|begin|from)|(start|begin|from)_?(time|date|date_?time|position))$/i;
const ANY_END =
  /^((phenomenon|sampling|date)?_?(time|period|interval|date)?_?(end|stop|to)|(end|stop|to)_?(time|date|date_?time|position))$/i;
const FEATURE = /data:feature$|featureOfInterest$|^feature$|station_?id$/i;
const HORIZONTAL = /(^|[:/#])(lat|latitude|lon|long|longitude|[xyz]-position)(:wgs84)?$/i;
const PLATFORM = /^platform(_?name)?$/i;
const VERTICAL = /(^|[:/#])(z|alt|altitude|depth|height|elevation)(:wgs84)?$/i;

export function isRecord(element: XmlElement): boolean {
  return RECORD.test(element.name);
}

export function namesFlag(name: string, definition = ''): boolean {
  return FLAG.test(name) || FLAG.test(definition);
}

/** Whether a time is the one that its row's values are for, rather than any other. */
export function isPhenomenonTime({ name, definition = '' }: Field): boolean {
  return TIME.test(definition) || TIME.test(name) || END.test(name);
}

/** The fields of a record or of anything else that holds `field` elements; or the one that a lone component is. */
export function readFields(holder: XmlElement, scope: Scope, name = ''): Field[] {
  return new FieldReader(scope).read(holder, name, 0);
}

class FieldReader {
  readonly #scope: Scope;
  #count = 0;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  read(holder: XmlElement, name: string, depth: number): Field[] {
    if (!isRecord(holder) && !holder.child('field')) return [this.#field(name, [], holder, depth)];
    const fields = this.#flatten(holder, [], depth);
    const all = withMembers(fields);
    settleValues(all, this.#scope.subject.components);
    settleTimes(all.filter(({ role }) => role === 'time'));
    settleMarkers(all, this.#scope.subject.components);
    return fields;
  }

  #flatten(record: XmlElement, above: string[], depth: number): Field[] {
    const isPlace = PLACE.test(record.name);
    const members = record.children().filter(({ name }) => (isPlace ? PLACE_MEMBER : MEMBER).test(name));
    return members.flatMap((member) => {
      const name = isPlace ? member.name : (member.attribute('name') ?? '');
      const component = this.#scope.references.contentOf(member);
      const field = this.#field(name, [...above, name], component, depth, !!member.attribute('href'));
      if (component && PLACE.test(component.name)) {
        const parts = this.#flatten(component, field.path, depth + 1);
        if (parts.length) return parts.map((part): Field => ({ ...part, role: 'other' }));
      }
      if (!component || !isRecord(component)) return field;
      if (!field.isOptional) return this.#flatten(component, field.path, depth + 1);
      return { ...field, role: 'group' as const, members: this.#flatten(component, [], depth + 1) };
    });
  }

  #field(name: string, path: string[], component: XmlElement | undefined, depth: number, isLink = false): Field {
    if (++this.#count > MAX_FIELDS || depth > MAX_NESTING) throw tooMuch('the fields of one result');
    const definition = component?.attribute('definition') || undefined;
    if (/^(DataArray|Matrix)$/.test(component?.name ?? '')) {
      throw unreadable(`The field ${quote(name)} is an array within a record, which is no time series.`);
    }
    const field: Field = {
      name,
      path,
      role: roleOf([name, definition ?? ''], component, isLink),
      component,
      definition,
      uom: uomOf(component),
      markedBy: [],
      nonNumeric: NON_NUMERIC.get(component?.name ?? ''),
      inline: component?.child('value')?.text,
      isOptional: /^(true|1)$/.test(component?.attribute('optional') ?? ''),
      isRange: !!component?.name.endsWith('Range'),
      qualityTokens: this.#qualityTokens(component),
    };
    if (field.role === 'choice') {
      const fieldsOf = (item: XmlElement): Field[] => {
        const content = this.#scope.references.contentOf(item);
        return content ? this.read(content, name, depth + 1) : [];
      };
      field.items = new Map(component?.children('item').map((item) => [item.attribute('name') ?? '', fieldsOf(item)]));
    }
    return field;
  }

  /** A quality has a value in each row, unless it has one of its own or links to a field that does. */
  #qualityTokens(component: XmlElement | undefined): Marker[] {
    return (component?.children('quality') ?? []).flatMap((property): Marker[] => {
      const quality = this.#scope.references.contentOf(property);
      if (!quality || quality.child('value') || quality.parent?.name === 'field') return [];
      const definition = quality.attribute('definition');
      const isCode = /^(Category|Text)$/.test(quality.name) || markKindOf('', definition) === 'flag';
      const marker: Marker = { kind: isCode ? 'flag' : 'remark', name: '', definition };
      return quality.name.endsWith('Range') ? [marker, marker] : [marker];
    });
  }
}

function withMembers(fields: Field[]): Field[] {
  return fields.flatMap((field) => (field.members ? withMembers(field.members) : field));
}

function settleValues(fields: Field[], observed: string[]): void {
  // A depth or a height is the measurement itself where the observation names it, or has no other.
  const hasValue = fields.some(
    ({ role, nonNumeric, name, definition }) =>
      (role === 'value' && !nonNumeric && !namesFlag(name, definition)) || role === 'choice',
  );
  for (const field of fields) {
    if (field.role === 'level' && (!hasValue || observed.includes(field.definition ?? field.name)))
      field.role = 'value';
  }
  // So is a position or a sensor's number: 52°North names an array's one column after the phenomenon, whichever it is.
  if (hasValue) return;
  const numbers = fields.filter(
    ({ role, component }) => role !== 'time' && /^(Quantity|Count)$/.test(component?.name ?? ''),
  );
  for (const field of numbers) {
    if (fields.length === 2 || observed.includes(field.definition ?? field.name)) field.role = 'value';
  }
}

/** Of several times, a start and an end are one period. Else the one that is marked as the phenomenon's counts. */
function settleTimes(times: Field[]): void {
  const named = (pattern: RegExp): Field | undefined => times.find(({ name }) => pattern.test(name));
  const [start, end] = [START, END].map(named);
  const others = start && end ? times.filter((field) => field !== start && field !== end) : times;
  const marked =
    others.find(({ definition = '' }) => /(phenomenon|sampling)Time$/i.test(definition)) ??
    others.find(({ name }) => TIME.test(name)) ??
    others.find(({ definition = '' }) => TIME.test(definition));
  const main = marked ?? (start && end) ?? times[0];
  for (const field of times) if (field !== main) field.role = 'other';
  // Which of the times is the timestamp does not depend on these wider patterns, so that it stays what clients know.
  const [from, to] = [ANY_START, ANY_END].map(named);
  if (from && from !== main) from.role = 'start';
  if (to && to !== main) to.role = 'end';
}

function roleOf(names: string[], component: XmlElement | undefined, isLink: boolean): Field['role'] {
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
  // What a link leads to may be the wanted column, which must not seem empty.
  if (isLink && !component) return 'value';
  return isNumber || NON_NUMERIC.has(type) ? 'value' : 'other';
}
