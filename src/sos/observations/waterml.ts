import { quote, unreadable } from '../../model/error.ts';
import type { Attributes, XmlElement } from '../../xml/element.ts';
import { tooMuch } from '../../xml/faults.ts';
import type { XmlHandler } from '../../xml/scanner.ts';
import { TreeBuilder } from '../../xml/tree.ts';
import { throwIfException } from './exceptions.ts';
import { saysNil } from './marks.ts';
import type { Observation } from './observation.ts';
import { defaultProperties, overridden, type PointMetadata, readPointMetadata } from './point-metadata.ts';
import type { SeriesBuilder } from './series-builder.ts';
import { addSteps, readStep, type Step } from './spans.ts';
import { uomIn, uomOf } from './units.ts';

const MAX_POINT_LENGTH = 4096;
const MAX_PROPERTIES = 100;

interface Defaults {
  /** How much of the series' element had arrived when they were read. */
  seen: number;
  properties: XmlElement[];
  metadata: PointMetadata;
  isSpaced: boolean;
}

interface Spacing {
  base: number;
  offsetMinutes: number;
  step: Step;
}

/** The points of one WaterML 2.0 or TimeseriesML series, as they arrive. */
export class TimeseriesReader implements XmlHandler {
  readonly element: XmlElement;
  readonly #observation: Observation;
  readonly #resultTime: number;
  #defaults: Defaults | undefined;
  #builder: SeriesBuilder | undefined;
  #index = 0;
  #spacing: Spacing | undefined;
  // The point that is being read.
  #depth = 0;
  #isInTime = false;
  #isWrappedValue = false;
  #time = '';
  #value = '';
  #uom: string | undefined;
  #nonNumeric: string | undefined;
  #isNil = false;
  #hasPair = false;
  #properties: XmlElement[] = [];
  /** All but a point's time and value is read as a tree. */
  #treeDepth = 0;
  readonly #tree = new TreeBuilder((element) => {
    throwIfException(element);
    if (element.parent) return false;
    const properties = element.name === 'metadata' ? element.all('*/*') : [element];
    if (this.#properties.push(...properties.slice(0, MAX_PROPERTIES + 1)) > MAX_PROPERTIES) {
      throw tooMuch('the metadata of one value');
    }
    return true;
  });

  constructor(observation: Observation, element: XmlElement) {
    this.element = element;
    this.#observation = observation;
    this.#resultTime = observation.seriesResultTime();
  }

  isPoint({ name, parent }: XmlElement): boolean {
    return name === 'point' && parent === this.element;
  }

  // The content of a point: a pair, and within that its time, its value, and perhaps metadata.

  open(qualifiedName: string, attributes: Attributes, name: string): void {
    const isTime = this.#depth === 1 && name === 'time';
    if (this.#treeDepth || (this.#depth === 1 ? !isTime && name !== 'value' : name === 'ExceptionReport')) {
      this.#treeDepth++;
      this.#tree.open(qualifiedName, attributes, name);
    } else if (++this.#depth === 1) {
      this.#nonNumeric = name === 'CategoricalTVP' ? 'category' : undefined;
      this.#time = this.#value = '';
      this.#uom = undefined;
      this.#isNil = false;
      if (this.#properties.length) this.#properties = [];
      this.#hasPair = true;
    } else if (this.#depth === 2) {
      this.#isInTime = isTime;
      if (isTime) return;
      if (attributes.uom) this.#uom = this.#observation.collector.unitOf(attributes.uom);
      this.#isNil = saysNil(attributes);
    } else if (this.#depth === 4) {
      // Drafts of the standard wrap the value in a `swe:Quantity`.
      if (name === 'uom') this.#uom = uomIn(attributes) ?? this.#uom;
      this.#isWrappedValue = name === 'value' && !this.#isInTime;
      this.#isNil ||= this.#isWrappedValue && saysNil(attributes);
    }
  }

  text(text: string): void {
    if (this.#treeDepth) this.#tree.text(text);
    else if (this.#depth === 2 || (this.#depth === 4 && this.#isWrappedValue)) {
      if (this.#isInTime) this.#time += text;
      else this.#value += text;
      if (this.#time.length + this.#value.length > MAX_POINT_LENGTH) throw tooMuch('the length of one value');
    }
  }

  close(): void {
    if (this.#treeDepth) {
      this.#treeDepth--;
      this.#tree.close();
    } else if (!--this.#depth) this.#addPair();
  }

  /** A point without a pair still has its place among equidistant ones. */
  endPoint(): true {
    if (!this.#hasPair) this.#index++;
    this.#hasPair = false;
    return true;
  }

  #addPair(): void {
    const { collector } = this.#observation;
    const defaults = this.#readDefaults();
    const index = this.#index++;
    const written = this.#time.trim();
    const text = this.#value.trim();
    collector.records++;
    // An empty point costs only itself.
    if (!written && (!text || this.#isNil) && !defaults.isSpaced) return;
    const metadata = this.#properties.length
      ? readPointMetadata(overridden(defaults.properties, this.#properties), this.#observation)
      : defaults.metadata;
    const uom = this.#uom ?? metadata.uom ?? defaults.metadata.uom;
    if (!this.#builder || this.#builder.key.uom !== uom || this.#builder.key.nonNumeric !== this.#nonNumeric) {
      this.#builder = this.#observation.builderFor({ uom, nonNumeric: this.#nonNumeric });
    }
    const time = written ? collector.readTime(written, this.#builder.lastTime) : this.#equidistant(index);
    const { direction, duration } = metadata;
    const isSpaced = direction && !duration && !written;
    collector.add(this.#builder, time, text, {
      resultTime: this.#resultTime,
      span: isSpaced ? this.#equidistant(index + direction) - time : this.#spanOf(time, metadata),
      marks: this.#isNil ? { ...metadata.marks, isNil: true } : metadata.marks,
    });
  }

  /** Without a stated duration, a period reaches to the neighbouring point. */
  #spanOf(time: number, { direction, duration }: PointMetadata): number {
    if (!direction) return 0;
    const { offsetMinutes } = this.#observation.collector.written;
    return (duration && addSteps(time, offsetMinutes, duration, direction) - time) || direction * Infinity;
  }

  /** The form with a list of times beside a list of values. */
  domainAndRange(): void {
    const { collector } = this.#observation;
    const domain = this.element.child('domainSet');
    const range = this.element.first('rangeSet/*');
    if (!range) return;
    if (range.child()) throw unreadable(`The series has its values in a ${quote(range.name)}, which Weir cannot read.`);
    const words = (text = ''): string[] => text.split(/\s+/).filter(Boolean);
    const times = words(domain?.descendants('timePositionList')[0]?.text);
    const values = words(range.text);
    if (times.length !== values.length) {
      throw unreadable(`The series has ${times.length} times, but ${values.length} values.`);
    }
    const nonNumeric = range.name === 'CategoryList' ? 'category' : undefined;
    const { metadata } = this.#readDefaults();
    const uom = uomOf(range) ?? metadata.uom ?? uomOf(this.element.descendants('Quantity')[0]);
    const builder = this.#observation.builderFor({ uom, nonNumeric });
    collector.records += times.length;
    times.forEach((written, index) => {
      const time = collector.readTime(written, builder.lastTime);
      const about = { resultTime: this.#resultTime, span: this.#spanOf(time, metadata), marks: metadata.marks };
      collector.add(builder, time, values[index] as string, about);
    });
  }

  /** Points are not kept in the element, so it grows only when more metadata comes. */
  #readDefaults(): Defaults {
    const seen = this.element.content.length;
    if (seen !== this.#defaults?.seen) {
      const properties = defaultProperties(this.element);
      const metadata = readPointMetadata(properties, this.#observation);
      this.#defaults = { seen, properties, metadata, isSpaced: !!this.element.textAt('metadata/*/baseTime') };
    }
    return this.#defaults;
  }

  /** Counted from the base time, so that the 31st of a month does not drift. */
  #equidistant(index: number): number {
    this.#spacing ??= this.#readSpacing();
    const { base, offsetMinutes, step } = this.#spacing;
    this.#observation.collector.written.offsetMinutes = offsetMinutes;
    const time = addSteps(base, offsetMinutes, step, index);
    if (Number.isNaN(time)) throw unreadable('The spacing of the points leads beyond any calendar.');
    return time;
  }

  #readSpacing(): Spacing {
    const { readTime, written } = this.#observation.collector;
    const [baseTime, spacing] = ['baseTime', 'spacing'].map((name) => this.element.textAt(`metadata/*/${name}`));
    if (!baseTime || !spacing) throw unreadable('A point has no time, and its series no baseTime and spacing.');
    const step = readStep(spacing, 'spacing');
    if (!step.months && !step.milliseconds) throw unreadable(`The spacing ${quote(spacing)} is no period.`);
    return { base: readTime(baseTime), offsetMinutes: written.offsetMinutes, step };
  }
}
