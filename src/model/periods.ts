import { type Columns, reorderColumns } from './columns.ts';
import { noteAt } from './notes.ts';

/** Epoch milliseconds. The end is the first instant after the period. */
export interface Period {
  start: number;
  end: number;
}

/** How columns hold the period of a value at `time`. One that does not enclose that time counts as none. */
export function spanOf(time: number, start = time, end = time): { span: number; periodShift: number } {
  if (!(start <= time && time <= end)) return { span: 0, periodShift: 0 };
  return start === time ? { span: end - start, periodShift: 0 } : { span: start - end, periodShift: end - time };
}

/** A value's span in sorted columns. It stays infinite only if it reaches to a neighbour that they do not hold. */
export function spanAt({ times, spans }: Columns, index: number): number {
  const span = spans?.[index] ?? 0;
  if (Number.isFinite(span)) return span;
  const neighbour = times[index + Math.sign(span)];
  return neighbour === undefined ? span : neighbour - (times[index] as number);
}

/** `undefined` for an instant, and for a period of which only one end is known. */
export function periodAt(columns: Columns, index: number): Period | undefined {
  const span = spanAt(columns, index);
  if (!span || !Number.isFinite(span)) return undefined;
  const time = (columns.times[index] as number) + (noteAt(columns, index).periodShift ?? 0);
  return span < 0 ? { start: time + span, end: time } : { start: time, end: time + span };
}

/**
 * The instant that decides which hour, day or month a value counts for: its time, or the middle of its period. Where
 * only one end of the period is known, it is the millisecond inside that end.
 */
export function countedTime(columns: Columns, index: number): number {
  const time = columns.times[index] as number;
  const span = spanAt(columns, index);
  if (!Number.isFinite(span)) return span < 0 ? time - 1 : time;
  return span ? time + Math.floor(span / 2) + (noteAt(columns, index).periodShift ?? 0) : time;
}

/** Some of the values of sorted columns, by ascending indexes. Each keeps its period, though its neighbours go. */
export function pickColumns(columns: Columns, indexes: ArrayLike<number>): Columns {
  const picked = reorderColumns(columns, indexes);
  const { spans } = picked;
  if (spans) for (let at = 0; at < spans.length; at++) spans[at] = spanAt(columns, indexes[at] as number);
  return picked;
}
