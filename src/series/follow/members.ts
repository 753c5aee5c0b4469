import { DAY } from '../../model/durations.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import { type Followed, type FollowedTable, READ_NOTED_EVERY } from './followed.ts';
import type { Member } from './queries.ts';
import type { TailTable } from './tails.ts';
import { isDead, TAIL_MILLISECONDS } from './update.ts';

/** What one object can hold in memory during a round. */
const MAX_FOLLOWED = 20_000;

/** A service's series, as its last good harvest found them. */
export interface Directory {
  profile: unknown;
  numericIds(): Iterable<string>;
  describe(id: string): SourceSeries | undefined;
}

/** The series to follow, those read last first. Forgets the others. */
export function chooseMembers(
  directory: Directory,
  followsAll: boolean,
  table: FollowedTable,
  tails: TailTable,
): Member[] {
  const candidates = table.all().sort((a, b) => b.readAt - a.readAt);
  for (const id of followsAll ? directory.numericIds() : []) {
    if (candidates.length >= MAX_FOLLOWED) break;
    if (!table.get(id)) candidates.push(unchecked(id));
  }
  const members: Member[] = [];
  for (const followed of candidates) {
    const isWanted = followsAll || followed.readAt + READ_NOTED_EVERY + DAY > Date.now();
    const series = isWanted && members.length < MAX_FOLLOWED ? directory.describe(followed.id) : undefined;
    if (!series || series.nonNumeric) {
      table.delete(followed.id);
      tails.remove(followed.id);
      continue;
    }
    if (!followed.checkedAt) table.put(Object.assign(followed, startingPoint(series)));
    // The harvest has seen a value that the series' turn has not yet shown.
    if (isDead(followed) && (series.lastValue?.timestamp ?? 0) > (followed.lastValue?.timestamp ?? Infinity)) {
      Object.assign(followed, { lastValue: series.lastValue, caughtUpAt: 0 });
    }
    // By the last value, a source can tell that an answer was cut short.
    members.push({ followed, series: { ...series, lastValue: followed.lastValue } });
  }
  return members;
}

export function unchecked(id: string): Followed {
  return { id, readAt: 0, checkedAt: 0, completeUntil: 0, caughtUpAt: 0, verifiedAt: 0 };
}

function startingPoint({ lastValue, extent }: SourceSeries): Pick<Followed, 'lastValue' | 'completeUntil'> {
  const now = Date.now();
  const last = lastValue?.timestamp ?? extent?.end ?? Infinity;
  return { lastValue, completeUntil: last <= now ? last : now - TAIL_MILLISECONDS };
}
