import type { MarkKind } from '../../model/mark-kinds.ts';
import type { XmlElement } from '../../xml/element.ts';
import type { Marks } from './marks.ts';
import { lastPartOf } from './names.ts';
import type { Observation } from './observation.ts';
import { readStep, type Step } from './spans.ts';
import { uomIn, uomOf } from './units.ts';

/** What WaterML says of a point, or of all points that do not say otherwise. */
export interface PointMetadata {
  uom: string | undefined;
  marks: Marks | undefined;
  /** -1 if the value is for the interval before its time, 1 for the one after it, 0 for an instant. */
  direction: number;
  duration: Step | undefined;
}

/** A qualifier's kind is in its own definition. */
const MARKS = new Map<string, MarkKind | undefined>([
  ['quality', 'flag'],
  ['nilReason', 'nilReason'],
  ['censoredReason', 'censoredReason'],
  ['qualifier', undefined],
]);
/** As a default, these explain the points that have no value. */
const REASON = /^(nil|censored)Reason$/;

/** The properties that a series gives its points. */
export function defaultProperties(series: XmlElement): XmlElement[] {
  const paths = [
    'metadata/*/defaultPointMetadata/*',
    'metadata/Extension/*/defaultPointMetadata/*',
    'defaultPointMetadata/*',
    'defaultTimeValuePair/*',
  ];
  const defaults = paths
    .flatMap((path) => series.all(path))
    .reduce<XmlElement[]>((before, later) => overridden(before, later.children()), []);
  const ofSeries = series.all('metadata/*/*').filter(({ name }) => /^(aggregationDuration|cumulative)$/.test(name));
  return overridden(
    ofSeries,
    defaults.filter(({ name }) => !REASON.test(name)),
  );
}

export function overridden(defaults: XmlElement[], own: XmlElement[]): XmlElement[] {
  return [...own, ...defaults.filter(({ name }) => !own.some((property) => property.name === name))];
}

export function readPointMetadata(properties: XmlElement[], observation: Observation): PointMetadata {
  const named = (pattern: RegExp): XmlElement | undefined => properties.find(({ name }) => pattern.test(name));
  let marks = observation.marks;
  for (const property of properties.filter(({ name }) => MARKS.has(name))) {
    marks = { ...marks };
    observation.collector.markReader.addProperty(marks, property, observation.references, MARKS.get(property.name));
  }
  // A running total is a reading at an instant, whatever its type.
  const isCumulative = /^(true|1)$/.test(named(/^cumulative$/)?.text ?? '');
  const direction = isCumulative ? 0 : directionOf(named(/^interpolationType$/));
  const duration = direction ? named(/^aggregationDuration$/)?.text : undefined;
  const unit = named(/^(uom|unitOfMeasure)$/);
  return {
    uom: unit && (uomIn(unit.attributes) ?? uomOf(unit.parent)),
    marks,
    direction,
    duration: duration ? readStep(duration, 'aggregationDuration') : undefined,
  };
}

function directionOf(type: XmlElement | undefined): number {
  const name = `${lastPartOf(type?.attribute('href') ?? '')} ${type?.attribute('title') ?? ''} ${type?.text ?? ''}`;
  return /prec(\b|eding)/i.test(name) ? -1 : /succ(\b|eeding)/i.test(name) ? 1 : 0;
}
