import { type Columns, ColumnsBuilder, firstIndexFrom } from '../../model/columns.ts';
import { quote } from '../../model/error.ts';
import { clipped } from '../../model/text.ts';
import { detached } from '../../xml/stream.ts';
import type { Marks } from './marks.ts';

const MAX_NAMED_LEVELS = 8;
const MAX_NAMED_QUALIFIERS = 200;

/** The depths and other qualifiers of a series' values, by which two values of one time are no correction. */
export class Qualifiers {
  readonly #levels = new Set<string>();
  #lastLevel: string | undefined;
  #levelsOverlap = false;
  /** The index at which each run of one qualifier begins, and its hash: a moving sensor has a new one for each value. */
  readonly #runs = new ColumnsBuilder();
  readonly #names = new Map<number, string>();
  #last = '';

  /** `isLater`: the value comes after the one before it in time. */
  add(index: number, { level, qualifier }: Marks, isLater: boolean): void {
    if (level !== this.#lastLevel) {
      // A sensor may sink or be moved, but two levels that cover the same time are two series.
      this.#levelsOverlap ||= !isLater;
      this.#lastLevel = level;
      if (level && this.#levels.size <= MAX_NAMED_LEVELS) this.#levels.add(detached(clipped(level, 40)));
    }
    const name = level && qualifier ? `${level}, ${qualifier}` : (level ?? qualifier ?? '');
    if (name === this.#last) return;
    this.#last = name;
    const hash = hashOf(name);
    this.#runs.push(index, hash);
    if (this.#names.size < MAX_NAMED_QUALIFIERS && !this.#names.has(hash)) {
      this.#names.set(hash, detached(clipped(name, 100)));
    }
  }

  /** Names the levels, if there are several for one time. */
  get levelsFault(): string | undefined {
    if (!this.#levelsOverlap) return undefined;
    const levels = [...this.#levels].map((level, at) => (at < MAX_NAMED_LEVELS ? quote(level) : '…'));
    return `The result holds values at several depths or heights for one time, which is no time series: ${levels.join(', ')}.`;
  }

  /** Names the qualifiers of two values, if they differ. */
  clash(a: number, b: number): string | undefined {
    const [first, second] = [a, b].map((index) => hashAt(this.#runs.build(), index));
    if (first === second) return undefined;
    const names = [first, second].map((hash) => (hash ? quote(this.#names.get(hash) ?? '…') : 'none'));
    return `The result holds values with different qualifiers for one time, which is no time series: ${names.join(' and ')}.`;
  }
}

function hashAt({ times: starts, values: hashes }: Columns, index: number): number {
  return hashes[firstIndexFrom(starts, index + 1) - 1] ?? 0;
}

/** FNV-1a, and 0 for no text. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return text ? hash : 0;
}
