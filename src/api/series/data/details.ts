import { firstIndexFrom, type TimeWindow } from '../../../model/columns.ts';
import { type Details, detailsAt } from '../../../model/details.ts';
import { noteAt } from '../../../model/notes.ts';
import type { ReducedValues } from './values.ts';

/** What an answer says of a value beside its time and number. */
export interface Members extends Details {
  count?: number;
  missing?: number;
  partial?: true;
}

export interface Detailing {
  details: boolean;
  window: TimeWindow;
}

/** Gives the members of the value at an index, if it has any. `undefined` where no value can have one. */
export function membersOf(
  { columns, aggregates }: Pick<ReducedValues, 'columns' | 'aggregates'>,
  { details, window }: Detailing,
): ((index: number) => Members | undefined) | undefined {
  if (aggregates) {
    return (index) => {
      const time = columns.times[index] as number;
      const isCut = time < window.start || time + (columns.spans?.[index] as number) - 1 > window.end;
      if (!details) return isCut ? { partial: true } : undefined;
      // The columns may be a page of the aggregates, or what generalising has left of them.
      const at = firstIndexFrom(aggregates.times, time);
      const counts = { count: aggregates.counts[at] as number, missing: aggregates.missing[at] as number };
      return { ...detailsAt(columns, index), ...counts, ...(isCut && { partial: true }) };
    };
  }
  if (details && (columns.spans || columns.notes)) return (index) => detailsAt(columns, index);
  if (!columns.notes?.notes.some(({ detectionLimit }) => detectionLimit)) return undefined;
  return (index) => {
    const { detectionLimit } = noteAt(columns, index);
    return detectionLimit && { detectionLimit };
  };
}
