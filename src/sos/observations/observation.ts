import type { TimeWindow } from '../../model/columns.ts';
import type { XmlElement } from '../../xml/element.ts';
import type { Collector } from './collector.ts';
import type { NilValues } from './numbers.ts';
import type { References } from './references.ts';
import { readTimeOf, type Subject, sibling } from './subject.ts';
import type { SeriesKey, Track } from './track.ts';

type Own = Partial<Pick<SeriesKey, 'feature' | 'observedProperty' | 'field' | 'uom' | 'nonNumeric'>>;

/** One observation, as far as its result: the schemas put that last. A bare WaterML series has no element. */
export class Observation {
  readonly subject: Subject;
  readonly collector: Collector;
  readonly references: References;
  readonly #element: XmlElement | undefined;

  constructor(element: XmlElement | undefined, subject: Subject, collector: Collector, references: References) {
    this.subject = subject;
    this.collector = collector;
    this.references = references;
    this.#element = element;
  }

  track(own: Own): Track {
    const { procedure, feature, observedProperty, group, dangling } = this.subject;
    return this.collector.track({
      procedure,
      feature: own.feature ?? feature,
      observedProperty: own.observedProperty ?? observedProperty,
      field: own.field,
      group,
      dangling,
      uom: own.uom || undefined,
      nonNumeric: own.nonNumeric,
    });
  }

  /** The configured values that mean "not measured", and those that the component declares. */
  nilValuesOf(component: XmlElement | undefined, decimalMark = '.'): NilValues {
    const property = component?.child('nilValues');
    if (!property) return this.collector.nilValues;
    const content = this.references.contentOf(property);
    // ncSOS leaves out the element around them.
    const declared = (content?.name === 'NilValues' ? content : property).children('nilValue');
    return this.collector.nilValuesWith(
      declared.map(({ text }) => text.replace(decimalMark, '.')),
      !content && !!property.attribute('href'),
    );
  }

  time(previous?: number): TimeWindow | undefined {
    return readTimeOf(this.#phenomenonTime(), this.references, this.collector.readTime, previous);
  }

  /** NaN where it is just the observation's own time, or is not known. */
  resultTime(own: TimeWindow | undefined): number {
    const property = this.#element?.child('resultTime');
    const written = this.#phenomenonTime()?.child();
    if (written && sibling(property) === written) return Number.NaN;
    const time = leniently(() => readTimeOf(property, this.references, this.collector.readTime))?.end;
    return time === undefined || time === own?.end ? Number.NaN : time;
  }

  /** The result time of an observation whose values have times of their own, and so do not depend on its time. */
  seriesResultTime(): number {
    return this.resultTime(leniently(() => this.time()));
  }

  #phenomenonTime(): XmlElement | undefined {
    return this.#element?.child('phenomenonTime') ?? this.#element?.child('samplingTime');
  }
}

function leniently(read: () => TimeWindow | undefined): TimeWindow | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
