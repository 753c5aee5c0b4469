import { quote, unreadable } from '../../model/error.ts';
import { parseInstant, parsePeriod } from '../../model/timespan.ts';
import type { Attributes, XmlElement } from '../../xml/element.ts';
import { tooMuch } from '../../xml/faults.ts';
import type { XmlHandler } from '../../xml/scanner.ts';
import { uomIn, uomOf } from './fields.ts';
import type { Observation } from './observation.ts';
import type { Track } from './track.ts';

const MAX_POINT_LENGTH = 4096;

/** The points of one WaterML 2.0 or TimeseriesML series, as they arrive. */
export class TimeseriesReader implements XmlHandler {
  readonly element: XmlElement;
  readonly #observation: Observation;
  readonly #resultTime: number;
  #defaults: { uom: string | undefined; seen: number } = { uom: undefined, seen: -1 };
  #track: Track | undefined;
  #index = 0;
  #timeAt: ((index: number) => number) | undefined;
  // The point that is being read.
  #depth = 0;
  #member = '';
  #isWrappedValue = false;
  #time = '';
  #value = '';
  #uom: string | undefined;
  #nonNumeric: string | undefined;

  constructor(observation: Observation, element: XmlElement) {
    this.element = element;
    this.#observation = observation;
    this.#resultTime = observation.seriesResultTime();
  }

  isPoint({ name, parent }: XmlElement): boolean {
    return name === 'point' && parent === this.element;
  }

  // The content of a point: a pair, and within that its time, its value, and perhaps metadata with a unit.

  open(_: string, attributes: Attributes, name: string): void {
    if (++this.#depth === 1) {
      this.#nonNumeric = name === 'CategoricalTVP' ? 'category' : undefined;
      this.#time = this.#value = '';
      this.#uom = undefined;
    } else if (this.#depth === 2) {
      this.#member = name;
      if (name === 'value') this.#uom ??= attributes.uom;
    } else if (this.#depth === 4) {
      if (name === 'uom') this.#uom = uomIn(attributes) ?? this.#uom;
      // Drafts of the standard wrap the value in a `swe:Quantity`.
      this.#isWrappedValue = name === 'value' && this.#member === 'value';
    }
  }

  text(text: string): void {
    if (this.#depth !== 2 && !(this.#depth === 4 && this.#isWrappedValue)) return;
    if (this.#member === 'time') this.#time += text;
    else if (this.#member === 'value') this.#value += text;
    if (this.#time.length + this.#value.length > MAX_POINT_LENGTH) throw tooMuch('the length of one value');
  }

  close(): void {
    if (--this.#depth) return;
    const { collector } = this.#observation;
    const uom = this.#uom || this.#defaultUom();
    if (!this.#track || this.#track.key.uom !== uom || this.#track.key.nonNumeric !== this.#nonNumeric) {
      this.#track = this.#observation.track({ uom, nonNumeric: this.#nonNumeric });
    }
    const written = this.#time.trim();
    const time = written ? collector.readTime(written, this.#track.lastTime) : this.#equidistant(this.#index);
    this.#index++;
    collector.records++;
    collector.add(this.#track, time, this.#value.trim(), this.#resultTime);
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
    const uom = uomOf(range) ?? uomOf(this.element.descendants('Quantity')[0]);
    const track = this.#observation.track({ uom, nonNumeric });
    collector.records += times.length;
    times.forEach((time, index) => {
      collector.add(track, collector.readTime(time, track.lastTime), values[index] as string, this.#resultTime);
    });
  }

  /** Points are not kept in the element, so it grows only when more metadata comes. */
  #defaultUom(): string | undefined {
    const seen = this.element.content.length;
    if (seen !== this.#defaults.seen) {
      const uom = ['defaultPointMetadata/*', 'defaultTimeValuePair/*']
        .flatMap((path) => this.element.all(path))
        .map(uomOf)
        .findLast(Boolean);
      this.#defaults = { uom, seen };
    }
    return this.#defaults.uom;
  }

  #equidistant(index: number): number {
    try {
      this.#timeAt ??= this.#readSpacing();
      return this.#timeAt(index);
    } catch (thrown) {
      throw thrown instanceof RangeError ? unreadable('The spacing of the points leads beyond any calendar.') : thrown;
    }
  }

  #readSpacing(): (index: number) => number {
    const [baseTime, spacing] = ['baseTime', 'spacing'].map((name) => this.element.textAt(`metadata/*/${name}`));
    if (!baseTime || !spacing) throw unreadable('A point has no time, and its series no baseTime and spacing.');
    const base = this.#observation.collector.readTime(baseTime);
    const step = parsePeriod(spacing);
    if (!step || step.blank) throw unreadable(`The spacing ${quote(spacing)} is no period.`);
    const months = step.years * 12 + step.months;
    const rest = step.with({ years: 0, months: 0, weeks: 0, days: step.weeks * 7 + step.days }).total('milliseconds');
    // Months are counted on the clock that the base time is written in, and from it, so that the 31st does not drift.
    const written = parseInstant(baseTime, base);
    if (months && !written) throw unreadable(`Months cannot be counted from the baseTime ${quote(baseTime)}.`);
    return (index) => {
      const byMonths =
        months && written ? written.add({ months: months * index }).epochMilliseconds - written.epochMilliseconds : 0;
      return base + byMonths + Math.round(rest * index);
    };
  }
}
