import type { DetailedSample } from '../../model/details.ts';
import { HOUR } from '../../model/durations.ts';

/** Noting every read would cost a write each time. */
export const READ_NOTED_EVERY = HOUR;

/** What is known of one followed series, beside its tail: its values of up to the last eight days. */
export interface Followed {
  id: string;
  /** When a client last read it, to the hour. */
  readAt: number;
  /** When the server was last asked for its recent values, and answered. 0 if never. */
  checkedAt: number;
  /** The last round had no request to spare for it, or could not read it. */
  isLeftOut?: boolean | undefined;
  /** It has too many values for a tail, so only its last value is followed. */
  isDense?: boolean | undefined;
  uom?: string | undefined;
  lastValue?: DetailedSample | undefined;
  /** The tail holds every value from this time on. */
  tailStart?: number | undefined;
  /** The last measurement before which nothing is missing. A late batch brings values after it. */
  completeUntil: number;
  /** When the server was last asked for everything from `completeUntil` on. */
  caughtUpAt: number;
  /** No part of the tail was fetched before this time. */
  verifiedAt: number;
  /** The tail is being fetched again, backwards: since when, and from where on that is done. */
  review?: { startedAt: number; doneFrom: number } | undefined;
  /** Older values are not asked for before this time, since that failed. */
  backfillAfter?: number | undefined;
}

const DIGITS = [...'0123456789abcdef'];

/**
 * The followed series, in sixteen records by the first digit of their id. A round changes them all, and storage is paid
 * by the record; an object that has just woken reads only the one that it needs.
 */
export class FollowedTable {
  readonly #kv: SyncKvStorage;
  readonly #groups = new Map<string, Map<string, Followed>>();
  readonly #changed = new Set<string>();

  constructor(kv: SyncKvStorage) {
    this.#kv = kv;
  }

  get(id: string): Followed | undefined {
    return this.#group(digitOf(id)).get(id);
  }

  all(): Followed[] {
    return DIGITS.flatMap((digit) => [...this.#group(digit).values()]);
  }

  /** Also after a change in place. */
  put(followed: Followed): void {
    this.#group(digitOf(followed.id)).set(followed.id, followed);
    this.#changed.add(digitOf(followed.id));
  }

  delete(id: string): void {
    if (this.#group(digitOf(id)).delete(id)) this.#changed.add(digitOf(id));
  }

  /** Forgets them all, whatever format they are stored in. */
  clear(): void {
    for (const digit of DIGITS) {
      this.#groups.set(digit, new Map());
      this.#kv.delete(keyOf(digit));
    }
  }

  save(): void {
    for (const digit of this.#changed) this.#kv.put(keyOf(digit), this.#group(digit));
    this.#changed.clear();
  }

  #group(digit: string): Map<string, Followed> {
    const group = this.#groups.get(digit) ?? this.#kv.get<Map<string, Followed>>(keyOf(digit)) ?? new Map();
    this.#groups.set(digit, group);
    return group;
  }
}

const digitOf = (id: string): string => id.charAt('ts_'.length);
const keyOf = (digit: string): string => `followed:${digit}`;
