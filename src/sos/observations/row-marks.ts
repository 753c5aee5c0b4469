import type { XmlElement } from '../../xml/element.ts';
import type { Field } from './field.ts';
import type { Marker, Marks } from './marks.ts';
import type { Observation } from './observation.ts';

/** Keeps the work for a row of thousands of such columns in proportion. */
const MAX_QUALIFIERS = 32;

/** Gathers what the tokens of one row say about its values. */
export class RowMarks {
  readonly #observation: Observation;
  readonly #decimalMark: string;
  readonly #ofResult: Marks | undefined;
  /** The row's fields that are about all its values, and what they say together. */
  #general: Field[] = [];
  #ofRow: Marks | undefined;
  /** By the field that they were written in or after. */
  readonly #tokens = new Map<Field, string>();
  readonly #qualities = new Map<Field, [Marker, string][]>();

  /** `around` is the record that the array stands in, whose fixed values hold for every row. */
  constructor(observation: Observation, around: XmlElement | undefined, decimalMark: string) {
    this.#observation = observation;
    this.#decimalMark = decimalMark;
    this.#ofResult = observation.marksAround(around);
  }

  clear(): void {
    this.#ofRow = this.#ofResult;
    if (this.#general.length) this.#general = [];
    if (this.#tokens.size) this.#tokens.clear();
    if (this.#qualities.size) this.#qualities.clear();
  }

  note(field: Field, token: string): void {
    this.#tokens.set(field, token);
    if (field.isAboutOne) return;
    this.#general.push(field);
    this.#ofRow = this.#with(this.#ofRow, field.marker, token);
  }

  noteQuality(field: Field, marker: Marker, token: string): void {
    this.#qualities.set(field, [...(this.#qualities.get(field) ?? []), [marker, token]]);
  }

  /** `described` is what the field's own description says. */
  of(field: Field, described: Marks | undefined): Marks | undefined {
    if (field.nonNumeric) return undefined;
    if (!described && !this.#tokens.size && !field.qualityTokens.length) return this.#ofResult;
    let marks = field.marker ? this.#ofResult : this.#ofRow;
    // A column that may be a depth may as well be a series, which the others qualify.
    if (field.marker?.kind === 'qualifier') {
      for (const other of this.#general.slice(0, MAX_QUALIFIERS)) {
        if (other !== field) marks = this.#with(marks, other.marker, this.#tokens.get(other));
      }
    }
    if (described) marks = { ...described, ...marks };
    for (const other of field.markedBy) marks = this.#with(marks, other.marker, this.#tokens.get(other));
    if (!field.qualityTokens.length) return marks;
    for (const [marker, token] of this.#qualities.get(field) ?? []) marks = this.#with(marks, marker, token);
    return marks;
  }

  #with(before: Marks | undefined, marker: Marker | undefined, token: string | undefined): Marks | undefined {
    if (!marker || !token) return before;
    const marks = { ...before };
    this.#observation.collector.markReader.add(marks, marker, token.replace(this.#decimalMark, '.'));
    return marks;
  }
}
