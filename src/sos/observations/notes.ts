import { sideOfLimit } from '../../model/censored.ts';
import { type DetectionLimit, NO_NOTE, type Note, noteOf } from '../../model/notes.ts';
import { clipped } from '../../model/text.ts';
import { detached } from '../../xml/stream.ts';
import type { Marks } from './marks.ts';
import { lastPartOf } from './names.ts';

const MAX_CODE_LENGTH = 64;
/** With more different notes than this, a server's "codes" are none, and would only fill the memory. */
const MAX_NOTES = 4096;

/** The limit that a `censoredReason` speaks of: the one stated beside the value, or else the value itself. */
export function limitOf({ censoredReason = '', limit }: Marks, value: number): DetectionLimit | undefined {
  const flag = sideOfLimit(lastPartOf(censoredReason));
  const detectionLimit = limit ?? value;
  return flag && Number.isFinite(detectionLimit) ? { flag, detectionLimit } : undefined;
}

/** Makes the notes of one response. Values with the same note share one object. */
export class NoteTable {
  readonly #notes = new Map<string, Note>();
  #plain = NO_NOTE;

  /** For a value of which nothing is known but the offset of its time. */
  plain(offset: number): Note {
    if (offset !== (this.#plain.offsetMinutes ?? 0)) this.#plain = offset ? this.of(offset) : NO_NOTE;
    return this.#plain;
  }

  of(offset: number, marks: Marks = {}, detectionLimit?: DetectionLimit, periodShift = 0): Note {
    const { quality, censoredReason } = marks;
    // A reason that gives no limit is still worth knowing.
    const code = marks.qualityCode ?? (censoredReason && !detectionLimit ? lastPartOf(censoredReason) : undefined);
    const qualityCode = code && clipped(code, MAX_CODE_LENGTH);
    const limit = detectionLimit ? `${detectionLimit.flag}:${detectionLimit.detectionLimit}` : '';
    const key = `${offset} ${quality} ${limit} ${periodShift} ${qualityCode ?? ''}`;
    const known = this.#notes.get(key);
    if (known) return known;
    const hasRoom = this.#notes.size < MAX_NOTES;
    const kept = hasRoom ? detached(qualityCode) : undefined;
    const note = noteOf({ quality, qualityCode: kept, detectionLimit, offsetMinutes: offset, periodShift });
    if (hasRoom) this.#notes.set(detached(key), note);
    return note;
  }
}
