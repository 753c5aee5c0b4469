import type { Pair } from '../../geo/crs.ts';
import type { Field } from './fields.ts';

const POSITION = /^([xyz]-position|position-qualityIndex)$/;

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
