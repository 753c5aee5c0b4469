import type { XmlElement } from '../../xml/element.ts';
import type { Field } from './fields.ts';
import type { Marker, Marks } from './marks.ts';
import type { Observation } from './observation.ts';

/** Gathers what the tokens of one row say about its values. */
export class RowMarks {
  readonly #observation: Observation;
  readonly #decimalMark: string;
  readonly #ofResult: Marks | undefined;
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
    if (this.#tokens.size) this.#tokens.clear();
    if (this.#qualities.size) this.#qualities.clear();
  }

  note(field: Field, token: string): void {
    if (field.isAboutOne) this.#tokens.set(field, token);
    else this.#ofRow = this.#with(this.#ofRow, field.marker, token);
  }

  noteQuality(field: Field, marker: Marker, token: string): void {
    this.#qualities.set(field, [...(this.#qualities.get(field) ?? []), [marker, token]]);
  }

  /** `described` is what the field's own description says. */
  of(field: Field, described: Marks | undefined): Marks | undefined {
    // A column that may be a depth may be a series too, and does not qualify itself.
    let marks = field.marker ? this.#ofResult : this.#ofRow;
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
