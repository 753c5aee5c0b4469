import { DAY } from '../../model/durations.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import { type Followed, type FollowedTable, READ_NOTED_EVERY } from './followed-table.ts';
import type { Member } from './queries.ts';
import type { TailTable } from './tail-table.ts';
import { isDead, TAIL_MILLISECONDS } from './update.ts';

/** What one object can hold in memory during a round. */
const MAX_FOLLOWED = 20_000;

/** A service's series, as its last good harvest found them. */
export interface Directory {
  profile: unknown;
  numericIds(): Iterable<string>;
  describe(id: string): SourceSeries | undefined;
}

export interface Choice {
  /** Those read last come first. */
  members: Member[];
  /** How many more should be followed than can be. */
  surplus: number;
}

/** The series of a round. Forgets those that are no longer wanted, or no longer exist. */
export function chooseMembers(
  directory: Directory,
  { table, tails }: { table: FollowedTable; tails: TailTable },
  { followsAll, onlyNew }: { followsAll: boolean; onlyNew: boolean },
): Choice {
  const forget = ({ id }: Followed): void => {
    table.delete(id);
    tails.remove(id);
  };
  const { wanted = [], unread = [] } = Object.groupBy(table.all(), ({ readAt }) =>
    followsAll || readAt + READ_NOTED_EVERY + DAY > Date.now() ? 'wanted' : 'unread',
  );
  wanted.sort((a, b) => b.readAt - a.readAt);
  const beyond = wanted.splice(MAX_FOLLOWED);
  let surplus = followsAll ? 0 : beyond.length;
  for (const followed of [...unread, ...beyond]) forget(followed);
  for (const id of followsAll && !onlyNew ? directory.numericIds() : []) {
    if (table.get(id)) continue;
    if (wanted.length < MAX_FOLLOWED) wanted.push(unchecked(id));
    else surplus++;
  }

  const members: Member[] = [];
  for (const followed of wanted) {
    if (onlyNew && (followed.checkedAt || followed.isLeftOut)) continue;
    const series = directory.describe(followed.id);
    if (!series || series.nonNumeric) {
      forget(followed);
      continue;
    }
    if (!followed.checkedAt) table.put(Object.assign(followed, startingPoint(series)));
    // The harvest has seen a value before the dead series' own turn came.
    if (isDead(followed) && (series.lastValue?.timestamp ?? 0) > (followed.lastValue?.timestamp ?? Infinity)) {
      Object.assign(followed, { lastValue: series.lastValue, caughtUpAt: 0 });
    }
    // By the last value, a source can tell that an answer was cut short.
    members.push({ followed, series: { ...series, lastValue: followed.lastValue } });
  }
  return { members, surplus };
}

export function unchecked(id: string): Followed {
  return { id, readAt: 0, checkedAt: 0, completeUntil: 0, caughtUpAt: 0, verifiedAt: 0 };
}

function startingPoint({ lastValue, extent }: SourceSeries): Pick<Followed, 'lastValue' | 'completeUntil'> {
  const now = Date.now();
  const last = lastValue?.timestamp ?? extent?.end ?? Infinity;
  return { lastValue, completeUntil: last <= now ? last : now - TAIL_MILLISECONDS };
}
