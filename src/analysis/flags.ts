import { type Columns, ColumnsBuilder } from '../model/columns.ts';
import type { Note } from '../model/notes.ts';
import { pickColumns, spanAt } from '../model/periods.ts';

/** What a reader of a chart must be told about a value: its quality, or that it is beyond a detection limit. */
export const FLAGS = ['suspect', 'estimate', 'below', 'above'] as const;
export type Flag = (typeof FLAGS)[number];

/** Where each kind of flagged value lies. A censored value lies at its limit. */
export type Flagged = Map<Flag, Columns>;

export function bitOf(flag: Flag): number {
  return 1 << FLAGS.indexOf(flag);
}

function flagOf({ quality, detectionLimit }: Note): Flag | undefined {
  if (detectionLimit) return detectionLimit.flag < 0 ? 'below' : 'above';
  if (quality === 'suspect' || quality === 'poor') return 'suspect';
  return quality === 'estimate' ? quality : undefined;
}

/** Visits the flagged values in order, except the missing ones. `level` is the value or its limit. */
export function forEachFlagged(
  { values, notes: runs }: Columns,
  visit: (index: number, flag: Flag, level: number) => void,
): void {
  runs?.notes.forEach((note, run) => {
    const flag = flagOf(note);
    if (!flag) return;
    for (let index = runs.starts[run] as number; index < (runs.starts[run + 1] ?? values.length); index++) {
      const level = note.detectionLimit?.detectionLimit ?? (values[index] as number);
      if (!Number.isNaN(level)) visit(index, flag, level);
    }
  });
}

export function flaggedValues(columns: Columns, keepsPeriods = false): Flagged {
  const builders = new Map<Flag, ColumnsBuilder>();
  forEachFlagged(columns, (index, flag, level) => {
    if (!builders.has(flag)) builders.set(flag, new ColumnsBuilder());
    builders.get(flag)?.push(columns.times[index] as number, level, keepsPeriods ? spanAt(columns, index) : 0);
  });
  return new Map([...builders].map(([flag, builder]) => [flag, builder.build()]));
}

/** The first value with each flag in each `step` of milliseconds. */
export function someFlagged(columns: Columns, step: number): Columns {
  const steps = new Map<Flag, number>();
  const kept: number[] = [];
  forEachFlagged(columns, (index, flag) => {
    const current = Math.floor((columns.times[index] as number) / step);
    if (steps.get(flag) !== current) kept.push(index);
    steps.set(flag, current);
  });
  return pickColumns(columns, kept);
}
