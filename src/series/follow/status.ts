import { SECOND } from '../../model/durations.ts';
import type { RegisteredSource } from '../sources/registry.ts';
import type { Followed } from './followed-table.ts';
import type { RoundHistory } from './schedule.ts';

/** What `/health` says of a service's following. */
export interface FollowingStatus {
  follow: RegisteredSource['follow'];
  /** Those that are kept up to date. */
  series: number;
  /** Those that should be, but are fetched on demand. */
  onDemand: number;
  /** Those of `series` that are past their age, and by how much the oldest is. */
  behind: number;
  behindSeconds: number;
  lastRound?: { at: string; requests: number; seconds: number } | undefined;
  error?: string | undefined;
}

export function statusOf(
  all: Followed[],
  { lastRound }: RoundHistory,
  maxAge: number,
): Omit<FollowingStatus, 'follow' | 'error'> {
  const followed = all.filter(({ isLeftOut }) => !isLeftOut);
  const delays = followed
    .map(({ checkedAt }) => (checkedAt ? Date.now() - checkedAt - maxAge : 0))
    .filter((delay) => delay > 0);
  return {
    series: followed.length,
    onDemand: all.length - followed.length + (lastRound?.surplus ?? 0),
    behind: delays.length,
    behindSeconds: Math.ceil(delays.reduce((most, delay) => Math.max(most, delay), 0) / SECOND),
    lastRound: lastRound && {
      at: new Date(lastRound.at).toISOString(),
      requests: lastRound.requests,
      seconds: lastRound.milliseconds / SECOND,
    },
  };
}
