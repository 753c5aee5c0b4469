import type { TimeWindow } from '../../model/columns.ts';
import type { XmlElement } from '../../xml/element.ts';
import type { Collector } from './collector.ts';
import { isNil, type Marks } from './marks.ts';
import type { NilValues } from './nil-values.ts';
import type { References } from './references.ts';
import type { SeriesBuilder } from './series-builder.ts';
import type { SeriesKey } from './series-key.ts';
import { readTimeOf, type Subject, sibling } from './subject.ts';

type Own = Partial<Pick<SeriesKey, 'feature' | 'observedProperty' | 'field' | 'uom' | 'nonNumeric'>>;

/** One observation, as far as its result: the schemas put that last. A bare WaterML series has no element. */
export class Observation {
  readonly subject: Subject;
  readonly collector: Collector;
  readonly references: References;
  /** What it says of all its values. */
  readonly marks: Marks | undefined;
  readonly #element: XmlElement | undefined;

  constructor(element: XmlElement | undefined, subject: Subject, collector: Collector, references: References) {
    this.subject = subject;
    this.collector = collector;
    this.references = references;
    this.#element = element;
    this.marks = this.#readMarks();
  }

  builderFor(own: Own): SeriesBuilder {
    const { procedure, feature, observedProperty, group, dangling } = this.subject;
    return this.collector.builderFor({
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

  /** `undefined` if the component declares no values that mean "not measured". */
  nilValuesOf(builder: SeriesBuilder, component: XmlElement | undefined, decimalMark = '.'): NilValues | undefined {
    const property = component?.child('nilValues');
    if (!property) return undefined;
    const content = this.references.contentOf(property);
    // ncSOS leaves out the element around them.
    const declared = (content?.name === 'NilValues' ? content : property).children('nilValue');
    return this.collector.nilValuesWith(
      builder.key,
      declared.map(({ text }) => text.replace(decimalMark, '.')),
      !content && !!property.attribute('href'),
    );
  }

  /** Its marks, and those that are written into a component: a quality, or a value that is nil. */
  marksWith(component: XmlElement | undefined): Marks | undefined {
    const qualities = component?.children('quality') ?? [];
    const isMissing = isNil(component) || (isNil(component?.child('value')) && !!component?.textAt('value'));
    if (!qualities.length && !isMissing) return this.marks;
    const marks = { ...this.marks, ...(isMissing && { isNil: true }) };
    for (const quality of qualities) {
      // A quality without a value of its own has one in each row.
      const content = this.references.contentOf(quality);
      if (!content || content.child('value'))
        this.collector.markReader.addProperty(marks, quality, this.references, 'flag');
    }
    return marks;
  }

  /** Its marks, and the fixed values that stand beside an array in a record, such as the depth of all its rows. */
  marksAround(record: XmlElement | undefined): Marks | undefined {
    const fixed = record?.children('field').filter((field) => field.textAt('*/value')) ?? [];
    if (!fixed.length) return this.marks;
    const marks = { ...this.marks };
    for (const field of fixed) this.collector.markReader.addProperty(marks, field, this.references);
    return marks;
  }

  time(previous?: number): TimeWindow | undefined {
    return readTimeOf(this.#phenomenonTime(), this.references, this.collector.readTime, previous);
  }

  /** NaN where it is just the observation's own time, or is not known. */
  resultTime(own: TimeWindow | undefined): number {
    const property = this.#element?.child('resultTime');
    const written = this.#phenomenonTime()?.child();
    if (written && sibling(property) === written) return Number.NaN;
    const time = leniently(() => readTimeOf(property, this.references, this.collector.readResultTime))?.end;
    return time === undefined || time === own?.end ? Number.NaN : time;
  }

  /** The result time of an observation whose values have times of their own, and so do not depend on its time. */
  seriesResultTime(): number {
    return this.resultTime(leniently(() => this.time()));
  }

  #readMarks(): Marks | undefined {
    const { height } = this.subject;
    let marks: Marks | undefined = height === undefined ? undefined : { qualifier: `height ${height}` };
    for (const property of this.#element?.content ?? []) {
      if (typeof property === 'string' || (property.name !== 'parameter' && property.name !== 'resultQuality'))
        continue;
      marks ??= {};
      const kind = property.name === 'parameter' ? undefined : 'flag';
      this.collector.markReader.addProperty(marks, property, this.references, kind);
    }
    return marks;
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
