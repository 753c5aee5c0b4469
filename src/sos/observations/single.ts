import { unreadable } from '../../model/error.ts';
import { DECIMAL } from '../../model/text.ts';
import type { XmlElement } from '../../xml/element.ts';
import { isRecord, NON_NUMERIC, readFields, uomOf } from './fields.ts';
import type { Observation } from './observation.ts';
import { Rows, SEVERAL_LEVELS } from './rows.ts';
import type { Track } from './track.ts';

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
    const fields = readFields(content, observation.subject).filter(({ role, inline }) => inline || role === 'value');
    for (const field of fields) field.isOptional = false;
    const tokens = fields.map(({ inline = '' }) => inline.replace(/^(\S+)\s+(\S+)$/, '$1/$2'));
    new Rows(observation, fields, undefined).add(tokens);
    return;
  }
  const values = content ? inlineValues(observation, content) : plainValue(observation, element, result);
  const first = values[0];
  if (!first) return;
  const time = observation.time(first.track.lastTime);
  const isBlank = !first.text && !first.track.key.nonNumeric;
  // An empty answer may come as an empty observation over the period that was asked for.
  if (isBlank && (!time || (time.start < time.end && !first.track.key.uom))) return;
  if (!time) throw unreadable('An observation has a value, but no time.');
  if (time.end === first.track.lastTime && hasLevel(element)) first.track.fault ??= SEVERAL_LEVELS;
  const resultTime = observation.resultTime(time);
  observation.collector.records++;
  for (const { track, text } of values) {
    if (time.end - time.start > track.periodMilliseconds) track.periodMilliseconds = time.end - time.start;
    observation.collector.add(track, time.end, text, resultTime);
  }
}

function hasLevel(element: XmlElement): boolean {
  return element.all('parameter/NamedValue/name').some((name) => /(depth|height)$/i.test(name.attribute('href') ?? ''));
}

interface Value {
  track: Track;
  text: string;
}

function plainValue(observation: Observation, element: XmlElement, result: XmlElement): Value[] {
  const { text } = result;
  const uom = result.attributes.uom?.trim();
  if (uom) return [{ track: observation.track({ uom }), text }];
  const kindOf = (type = ''): (typeof KINDS)[number] | undefined => KINDS.find(([pattern]) => pattern.test(type));
  const kind =
    kindOf(result.attribute('type')) ?? kindOf(element.child('type')?.attribute('href')) ?? kindOf(element.name);
  const isNumber = observation.collector.nilValues.read(text) !== undefined;
  const guessed = result.attribute('href') ? 'category' : isNumber ? undefined : 'text';
  return [{ track: observation.track({ nonNumeric: kind ? kind[1] : guessed }), text }];
}

function inlineValues(observation: Observation, content: XmlElement): Value[] {
  if (content.name === 'featureMember') {
    const properties = content.all('*/*').filter((property) => !property.child());
    return properties.map(({ name, text }) => {
      const nonNumeric = text && !DECIMAL.test(text) ? 'text' : undefined;
      return { track: observation.track({ field: name, observedProperty: name, nonNumeric }), text };
    });
  }
  if (/^(Quantity|Count|measure)$/.test(content.name)) {
    return [{ track: observation.track({ uom: uomOf(content) }), text: (content.child('value') ?? content).text }];
  }
  const nonNumeric = NON_NUMERIC[content.name] ?? (/\/gml\b/.test(content.namespace ?? '') ? 'geometry' : content.name);
  return [{ track: observation.track({ nonNumeric }), text: '' }];
}
