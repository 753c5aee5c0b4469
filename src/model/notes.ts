/** WaterML 2.0's words. */
export const QUALITIES = ['good', 'suspect', 'estimate', 'poor', 'unchecked', 'missing'] as const;
export type Quality = (typeof QUALITIES)[number];

export interface DetectionLimit {
  /** -1 if the true value is below the limit, 1 if it is above. */
  readonly flag: -1 | 1;
  readonly detectionLimit: number;
}

/** What a server says of a value, apart from its time, its number and the length of its period. */
export interface Note {
  readonly quality?: Quality | undefined;
  /** The server's own code. */
  readonly qualityCode?: string | undefined;
  /** The value itself is then NaN. */
  readonly detectionLimit?: DetectionLimit | undefined;
  /** The offset from UTC in which its time was written, in minutes. Left out where that is 0. */
  readonly offsetMinutes?: number | undefined;
  /** For a timestamp at neither end of its period: the period lies this many milliseconds later than its span says. */
  readonly periodShift?: number | undefined;
}

export const NO_NOTE: Note = Object.freeze({});

/** Leaves out the members that say nothing. */
export function noteOf({ quality, qualityCode, detectionLimit, offsetMinutes, periodShift }: Note): Note {
  if (!(quality || qualityCode || detectionLimit || offsetMinutes || periodShift)) return NO_NOTE;
  return {
    ...(quality && { quality }),
    ...(qualityCode && { qualityCode }),
    ...(detectionLimit && { detectionLimit }),
    ...(offsetMinutes && { offsetMinutes }),
    ...(periodShift && { periodShift }),
  };
}

/** Notes, run-length encoded, since most values have the note of the one before. The first run starts at index 0. */
export interface NoteRuns {
  readonly starts: readonly number[];
  readonly notes: readonly Note[];
}

export class NoteRunsBuilder {
  readonly #starts: number[] = [];
  readonly #notes: Note[] = [];
  #last = NO_NOTE;

  /** The values from this index on have this note. Indexes must ascend. */
  set(index: number, note: Note): void {
    if (note === this.#last || isSameNote(note, this.#last)) return;
    if (index && !this.#starts.length) {
      this.#starts.push(0);
      this.#notes.push(NO_NOTE);
    }
    this.#starts.push(index);
    this.#notes.push(note);
    this.#last = note;
  }

  /** Copies the notes of the values from `from` up to `to`, so that the first of them is at `index`. */
  copy(index: number, runs: NoteRuns | undefined, from: number, to: number): void {
    if (from >= to) return;
    const { starts, notes } = runs ?? { starts: [0], notes: [NO_NOTE] };
    for (let run = runAt(starts, from); (starts[run] ?? to) < to; run++) {
      this.set(index + Math.max(0, (starts[run] as number) - from), notes[run] as Note);
    }
  }

  /** `undefined` if no value has a note. */
  build(): NoteRuns | undefined {
    return this.#starts.length ? { starts: this.#starts.slice(), notes: this.#notes.slice() } : undefined;
  }
}

export function noteAt({ notes: runs }: { notes?: NoteRuns | undefined }, index: number): Note {
  return runs?.notes[runAt(runs.starts, index)] ?? NO_NOTE;
}

function runAt(starts: readonly number[], index: number): number {
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if ((starts[middle] as number) <= index) low = middle;
    else high = middle - 1;
  }
  return low;
}

function isSameNote(a: Note, b: Note): boolean {
  return (
    a.quality === b.quality &&
    a.qualityCode === b.qualityCode &&
    a.offsetMinutes === b.offsetMinutes &&
    a.periodShift === b.periodShift &&
    a.detectionLimit?.flag === b.detectionLimit?.flag &&
    a.detectionLimit?.detectionLimit === b.detectionLimit?.detectionLimit
  );
}
