import type { Pair } from '../../geo/crs.ts';
import type { Field } from './field.ts';
import type { Marks } from './marks.ts';
import type { SeriesKey } from './series-key.ts';

const POSITION = /^([xyz]-position|position-qualityIndex)$/;

const UNSEPARATED_ROW = /(?<=[\w.])(?=\d{4}-\d\d-\d\dT)/g;

export function isIstsosArray(fields: Field[]): boolean {
  return !!fields[0]?.definition?.includes('x-istsos');
}

/** A virtual procedure's rows follow each other without their separator. */
export function withBlockSeparators(text: string, separator: string): string {
  return text.replace(UNSEPARATED_ROW, () => separator);
}

/**
 * istSOS makes up a value for each time at which only another property was measured: `None` in SOS 2.0, and -999.9 in
 * 1.0.0 when it is asked for its quality index. A filler that it has stored is written with six decimals.
 */
export function isMadeUp(text: string, marks: Marks | undefined, { procedure, field }: SeriesKey): boolean {
  if (text === 'None') return !field && !!procedure?.identifier.includes('x-istsos');
  return marks?.qualityCode === '-100' && text === '-999.9';
}

/**
 * istSOS lists a mobile procedure's position before its values, but writes it after them. In case a version does as it
 * says, the listed order is kept where it puts the first row nearer to the feature.
 */
export function inWrittenOrder(fields: Field[], firstRow: string[], feature: Pair | undefined): Field[] {
  const [time, x] = fields;
  if (
    x?.name !== 'x-position' ||
    !/:x-position$/.test(x.definition ?? '') ||
    !/iso8601$/.test(time?.definition ?? '')
  ) {
    return fields;
  }
  const isPosition = ({ name }: Field): boolean => POSITION.test(name);
  const written = [...fields.filter((field) => !isPosition(field)), ...fields.filter(isPosition)];
  const distance = (at: number): number =>
    feature ? Math.hypot(Number(firstRow[at]) - feature[0], Number(firstRow[at + 1]) - feature[1]) : Number.NaN;
  return distance(1) < distance(written.indexOf(x)) ? fields : written;
}
