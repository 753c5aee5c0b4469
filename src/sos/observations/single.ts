import { readDetectionLimit } from '../../model/censored.ts';
import { unreadable } from '../../model/error.ts';
import { DECIMAL } from '../../model/text.ts';
import type { XmlElement } from '../../xml/element.ts';
import type { Field } from './field.ts';
import { isNil, type Marks } from './marks.ts';
import type { NilValues } from './nil-values.ts';
import type { Observation } from './observation.ts';
import { isPhenomenonTime, isRecord, NON_NUMERIC, readFields } from './read-fields.ts';
import { Rows } from './rows.ts';
import type { SeriesBuilder } from './series-builder.ts';
import { uomOf } from './units.ts';

/** By the result's `xsi:type`, or the observation's own type. */
const KINDS: [pattern: RegExp, nonNumeric: string | undefined][] = [
  [/Measure|Count|Quantity|integer$|double$|float$|decimal$/i, undefined],
  [/Truth|boolean$/i, 'boolean'],
  [/Category|ReferenceType$|CodeType$|ScopedName/, 'category'],
  [/Text|string$/i, 'text'],
  [/Geometry|Spatial/, 'geometry'],
];

/** A result that belongs to its observation's one time: a value, a record of values, or MapServer's feature. */
export function readSingle(observation: Observation, element: XmlElement, result: XmlElement): void {
  const content = result.child();
  if (content && isRecord(content)) {
    readRecord(observation, content);
    return;
  }
  const values = content ? inlineValues(observation, content) : plainValue(observation, element, result);
  const first = values[0];
  if (!first) return;
  const time = observation.time(first.builder.lastTime);
  const isBlank = !first.text && !first.builder.key.nonNumeric;
  // An empty answer may come as an empty observation over the period that was asked for.
  if (isBlank && (!time || (time.start < time.end && !first.builder.key.uom))) return;
  if (!time) throw unreadable('An observation has a value, but no time.');
  const resultTime = observation.resultTime(time);
  observation.collector.records++;
  const span = Math.min(0, time.start - time.end);
  for (const { builder, text, nilValues, component } of values) {
    const marks = marksOf(observation, result, component);
    observation.collector.add(builder, time.end, text, { resultTime, span, marks, nilValues });
  }
}

function marksOf(observation: Observation, result: XmlElement, component: XmlElement | undefined): Marks | undefined {
  const marks = component ? observation.marksWith(component) : observation.marks;
  return isNil(result) ? { ...marks, isNil: true } : marks;
}

function readRecord(observation: Observation, record: XmlElement): void {
  const written = (all: Field[]): Field[] =>
    all.flatMap((field) => {
      if (field.members) return written(field.members);
      return field.inline || field.role === 'value' ? { ...field, isOptional: false } : [];
    });
  let fields = written(readFields(record, observation));
  // A time in a record may be a result like any other, such as the time of a day's peak.
  if (fields.some((field) => field.role === 'time' && !isPhenomenonTime(field)) && observation.time()) {
    fields = fields.filter(({ role }) => role !== 'time');
  }
  const tokens = fields.flatMap(({ inline = '', isRange }) => {
    const [min = '', max = ''] = inline.split(/[\s/]+/);
    return isRange ? [min, max] : inline;
  });
  new Rows(observation, fields, undefined).add(tokens);
}

interface Value {
  builder: SeriesBuilder;
  text: string;
  nilValues?: NilValues | undefined;
  component?: XmlElement;
}

function plainValue(observation: Observation, element: XmlElement, result: XmlElement): Value[] {
  const { text } = result;
  const uom = result.attributes.uom?.trim();
  if (uom) return [{ builder: observation.builderFor({ uom: observation.collector.unitOf(uom) }), text }];
  const kindOf = (type = ''): (typeof KINDS)[number] | undefined => KINDS.find(([pattern]) => pattern.test(type));
  const kind =
    kindOf(result.attribute('type')) ?? kindOf(element.child('type')?.attribute('href')) ?? kindOf(element.name);
  if (kind && !kind[1] && !text && /^(?!.*\bnil\b)./.test(result.attribute('href') ?? '')) {
    throw unreadable('The response only links to its result, and Weir follows no such link.');
  }
  const isNumber =
    observation.collector.nilValues.read(text) !== undefined || !!readDetectionLimit(text) || isNil(result);
  const guessed = result.attribute('href') ? 'category' : isNumber ? undefined : 'text';
  return [{ builder: observation.builderFor({ nonNumeric: kind ? kind[1] : guessed }), text }];
}

function inlineValues(observation: Observation, content: XmlElement): Value[] {
  if (content.name === 'featureMember') {
    const properties = content.all('*/*').filter((property) => !property.child());
    return properties.map(({ name, text }) => {
      const nonNumeric = text && !DECIMAL.test(text) && !readDetectionLimit(text) ? 'text' : undefined;
      return { builder: observation.builderFor({ field: name, observedProperty: name, nonNumeric }), text };
    });
  }
  if (/^(Quantity|Count|measure)$/.test(content.name)) {
    const builder = observation.builderFor({ uom: uomOf(content) });
    const { text } = content.child('value') ?? content;
    return [{ builder, text, nilValues: observation.nilValuesOf(builder, content), component: content }];
  }
  const nonNumeric =
    NON_NUMERIC.get(content.name) ?? (/\/gml\b/.test(content.namespace ?? '') ? 'geometry' : content.name);
  return [{ builder: observation.builderFor({ nonNumeric }), text: '' }];
}
