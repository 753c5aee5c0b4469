import { DAY } from '../model/durations.ts';
import type { ValuesRequest } from '../model/series-source.ts';

/** What reads of one series have learnt, and its store keeps for the next. */
export interface Learnt {
  /** The milliseconds between two values. */
  spacing?: number | undefined;
  /** The longest period that one of its values stands for. */
  periodSeconds?: number | undefined;
  /** The compact format has failed for it. */
  needsPlain?: boolean | undefined;
  /** Whether its values come under its own name, so that another name is another series. */
  hasOwnName?: boolean | undefined;
  /** The most values that came at once after the server had refused more, or had timed out. */
  limit?: { values: number; until: number } | undefined;
}

/** A server may have been slow for a passing reason. */
export const LIMIT_LASTS = 7 * DAY;

export function recall({ memory }: ValuesRequest): Learnt {
  const { limit, ...known } = (memory?.known ?? {}) as Learnt;
  return limit && limit.until > Date.now() ? { ...known, limit } : known;
}

/** Writes only what is new. */
export function remember(request: ValuesRequest, learnt: Learnt): void {
  const before = recall(request);
  const names = Object.keys(learnt) as (keyof Learnt)[];
  if (names.some((name) => JSON.stringify(learnt[name]) !== JSON.stringify(before[name])))
    request.memory?.remember(learnt);
}
