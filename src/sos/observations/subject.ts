import type { TimeWindow } from '../../model/columns.ts';
import { quote, unreadable } from '../../model/error.ts';
import type { Attributes, XmlElement } from '../../xml/element.ts';
import { readFeature } from '../metadata/features.ts';
import type { ReadTime } from '../time.ts';
import { nearest, type References } from './references.ts';
import type { Mention, SeriesKey } from './series-key.ts';

/** What an observation is about: all that its series' keys have in common. */
export interface Subject extends Pick<SeriesKey, 'procedure' | 'feature' | 'observedProperty' | 'group' | 'dangling'> {
  /** The properties that it names one by one. */
  components: string[];
  /** Every feature that it names, for an array that has a column of them. */
  features: Mention[];
  /** Of its feature. Some servers give the levels of a profile one identifier. */
  height?: number | undefined;
}

export const NO_SUBJECT: Subject = { group: [], components: [], features: [] };

const NIL = /\bnil\b.*(unknown|inapplicable|missing|withheld)$/i;

const NAMING = ['procedure', 'observedProperty', 'featureOfInterest'];

/** Reads observation after observation. Most name their subject in the very tags of the one before. */
export function subjectReader(references: References): (observation: XmlElement) => Subject {
  let known: { tags: (Attributes | undefined)[]; subject: Subject } | undefined;
  return (observation) => {
    const properties = NAMING.map((name) => observation.child(name));
    const isByReference = properties.every((property) => !property?.content.length);
    if (isByReference && known?.tags.every((tag, at) => tag === properties[at]?.attributes)) return known.subject;
    const subject = readSubject(observation, references);
    known = isByReference ? { tags: properties.map((property) => property?.attributes), subject } : undefined;
    return subject;
  };
}

function readSubject(observation: XmlElement, references: References): Subject {
  const property = observation.child('observedProperty');
  const features = readFeatures(observation.child('featureOfInterest'), references);
  const observed = readProperty(property, observation, references);
  return {
    procedure: readProcedure(observation.child('procedure'), references),
    feature: features.length === 1 ? features[0] : undefined,
    features,
    height: features[0] && references.height(features[0].identifier),
    observedProperty: observed.group[0],
    group: observed.group,
    components: observed.components,
    dangling: danglingIn(observation, references),
  };
}

function danglingIn(observation: XmlElement, references: References): string | undefined {
  let dangling: string | undefined;
  for (const name of NAMING) {
    const href = observation.child(name)?.attribute('href');
    if (href?.startsWith('#') && !references.mention(href.slice(1))) dangling = dangling ? `${dangling} ${href}` : href;
  }
  return dangling;
}

/** What a property names by reference. A `#id` that is not in the document names nothing. */
function referred(property: XmlElement | undefined, references: References): Mention | undefined {
  const href = property?.attribute('href');
  if (href?.startsWith('#')) return references.mention(href.slice(1));
  const identifier = href || property?.text;
  if (!identifier || NIL.test(identifier)) return undefined;
  return { identifier, label: property?.attribute('title') || undefined };
}

function readProcedure(property: XmlElement | undefined, references: References): Mention | undefined {
  const inline = property?.child();
  if (!inline) return referred(property, references);
  const members = inline.children('member');
  const uniqueId = inline
    .descendants('NamedValue')
    .find((parameter) => /uniqueID$/i.test(parameter.child('name')?.attribute('href') ?? ''));
  const uniqueTerm = inline
    .all('identification/IdentifierList/identifier/Term')
    .find((term) => /uniqueID$/i.test(term.attribute('definition') ?? ''));
  const identifier =
    inline.textAt('identifier') ??
    uniqueTerm?.textAt('value') ??
    uniqueId?.textAt('value') ??
    inline.child('processReference')?.attribute('href') ??
    (members.length === 1 ? members[0]?.attribute('href') : undefined);
  if (identifier) references.addMention(inline.attribute('id'), { identifier });
  return identifier ? { identifier } : undefined;
}

function readFeatures(property: XmlElement | undefined, references: References): Mention[] {
  const inline = property?.children() ?? [];
  if (!inline.length) {
    const mention = referred(property, references);
    return mention ? [mention] : [];
  }
  return inline.flatMap((feature) => {
    if (!feature.name.endsWith('Collection')) return noteFeature(feature, references, property?.attribute('href'));
    const members = feature.children().filter(({ name }) => /^(featureMembers?|member)$/.test(name));
    // istSOS names the feature in the link, and wraps its position in a collection without members.
    const linked = members.length ? undefined : referred(property, references);
    if (linked) return { ...linked, point: readFeature(feature).point };
    return members.flatMap((member) => readFeatures(member, references));
  });
}

/** Reads a feature that is written out, so that later observations can refer to it. */
export function noteFeature(feature: XmlElement, references: References, href?: string): Mention[] {
  const { identifier: own, label, point } = readFeature(feature);
  const identifier = own || href;
  if (!identifier) return [];
  references.addMention(feature.attribute('id'), { identifier, label, point });
  const position = point && (feature.first('shape/Point/pos') ?? feature.first('position/Point/pos'));
  const height = Number(position?.text.split(/\s+/)[2]);
  if (Number.isFinite(height)) references.addHeight(identifier, height);
  return [{ identifier, label, point }];
}

function readProperty(
  property: XmlElement | undefined,
  observation: XmlElement,
  references: References,
): Pick<Subject, 'group' | 'components'> {
  const inline = property?.child();
  if (!inline) {
    const defined = dictionaryNames(property, references);
    if (defined) return { group: defined, components: defined.slice(0, 1) };
    const mention = referred(property, references);
    const group = mention ? [mention.identifier] : [];
    return { group: mention?.label ? [...group, mention.label] : group, components: group };
  }
  const components = inline
    .children('component')
    .flatMap((each) => readProperty(each, observation, references).group[0] ?? []);
  // MapServer makes the id unique by appending the observation's.
  const id = inline.attribute('id')?.replace(`_${observation.attribute('id')}`, '');
  const own = [inline.textAt('identifier'), id, inline.textAt('name')].filter((name) => name !== undefined);
  const measured = components.filter((component) => !/iso8601|(sampling|phenomenon)Time$/i.test(component));
  const group = measured.length === 1 ? [...measured, ...own] : own;
  if (group[0]) references.addMention(inline.attribute('id'), { identifier: group[0] });
  return { group, components };
}

/** A WaterML collection may define its phenomena in a dictionary of its own, before the observations. */
function dictionaryNames(property: XmlElement | undefined, references: References): string[] | undefined {
  const href = property?.attribute('href');
  const entry = property && href?.startsWith('#') ? nearest(property, href.slice(1)) : undefined;
  const identifier = entry?.name === 'Definition' ? entry.textAt('identifier') : undefined;
  if (!entry || !identifier) return undefined;
  const id = entry.attribute('id');
  references.addMention(id, { identifier });
  const others = [...entry.children('name').map(({ text }) => text), property?.attribute('title'), id];
  return [identifier, ...others.filter((name) => name !== undefined)];
}

/** The instant or period of a property such as `phenomenonTime`; `undefined` if it is empty or indeterminate. */
export function readTimeOf(
  property: XmlElement | undefined,
  references: References,
  readTime: ReadTime,
  previous?: number,
): TimeWindow | undefined {
  const inline = property?.child() ?? sibling(property);
  if (!inline) {
    const href = property?.attribute('href');
    if (!property || !href?.startsWith('#')) return undefined;
    const known = references.time(href.slice(1)) ?? heldInstant(property, href.slice(1), readTime);
    if (!known) throw unreadable(`An observation refers to the time ${quote(href)}, which no earlier one holds.`);
    return known;
  }
  const instant = inline.child('timePosition')?.text;
  const limit = (name: string, before?: number): number | undefined => {
    const text = inline.child(`${name}Position`)?.text;
    if (text) return readTime(text, before);
    // Either end may be an instant of its own, which the next period then refers to.
    const end = instant === undefined ? inline.child(name) : undefined;
    const target = end?.child() ?? sibling(end);
    if (target && !target.child('timePosition')) return undefined;
    return readTimeOf(end, references, readTime, before)?.end;
  };
  const time = instant ? readTime(instant, previous) : limit('end', previous);
  if (time === undefined) return undefined;
  const period = { start: instant ? time : (limit('begin') ?? time), end: time };
  const id = inline.attribute('id');
  if (id) references.addTime(id, period);
  return period;
}

/** An instant that stands elsewhere in the same observation, such as at one end of a period. */
function heldInstant(from: XmlElement, id: string, readTime: ReadTime): TimeWindow | undefined {
  const text = nearest(from, id)?.textAt('timePosition');
  return text ? { start: readTime(text), end: readTime(text) } : undefined;
}

/** The time that another property of the same observation writes out. */
export function sibling(property: XmlElement | undefined): XmlElement | undefined {
  const id = property?.attribute('href')?.slice(1);
  if (!id) return undefined;
  for (const other of property?.parent?.content ?? []) {
    const time = typeof other === 'string' ? undefined : other.child();
    if (time?.attribute('id') === id) return time;
  }
  return undefined;
}
