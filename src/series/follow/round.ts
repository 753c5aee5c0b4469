import type { CacheSettings } from '../../config/limits.ts';
import { mapBounded } from '../../model/async.ts';
import type { TimeWindow } from '../../model/columns.ts';
import { DAY, HOUR, SECOND } from '../../model/durations.ts';
import { WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import { clamp } from '../../model/numbers.ts';
import { isOutage } from '../../upstream/errors.ts';
import type { Followed, FollowedTable } from './followed-table.ts';
import type { Member, Queries, Query } from './queries.ts';
import type { TailTable } from './tail-table.ts';
import { type Answer, isDead, tailLimit, takeOlder, takeRecent } from './update.ts';

export interface RoundContext {
  serviceId: string;
  queries: Queries;
  table: FollowedTable;
  tails: TailTable;
  cache: CacheSettings;
  /** The most requests. */
  budget: number;
  /** Whether tails are filled back to eight days. */
  fills: boolean;
  /** The last round failed. */
  isDoubtful: boolean;
}

/** Requests under way at once, which leaves room for those of clients. */
const WIDTH = 3;
/** After a longer pause a tail starts anew, rather than have all that was missed fetched at once. */
const LONGEST_PAUSE = DAY;
const REQUESTS_FOR_THE_DEAD = 2;
const VALUES_PER_BACKFILL = 50_000;
const BACKFILL_PAUSE_ROUNDS = 10;
export const LONGEST_FORECAST = 366 * DAY;

/** One round of requests for a service's followed series. */
export class Round {
  requests = 0;
  /** Set if the server gave no recent values at all. */
  failure: WeirError | undefined;
  readonly #context: RoundContext;
  readonly #startedAt = Date.now();
  readonly #recentSpan: number;
  /** The series that have been answered, and their values per millisecond. */
  readonly #densities = new Map<Member, number>();
  readonly #askedSingly = new Set<Member>();
  #outages = 0;

  constructor(context: RoundContext) {
    this.#context = context;
    this.#recentSpan = Math.round(context.cache.recentSpanSeconds * SECOND);
  }

  /** Brings the recent values of as many members up to date as the budget allows. The first have priority. */
  async checkRecent(members: Member[]): Promise<void> {
    const { queries, table, budget, isDoubtful } = this.#context;
    const unanswered: Member[] = [];
    const check = async (query: Query): Promise<void> => {
      const missed = await this.#askRecent(query, this.#recentStart(query));
      if (!query.isSingle) for (const member of missed) unanswered.push(member);
    };
    const checkAll = async (all: Query[]): Promise<void> => {
      // While the server may be down, one request at a time finds out.
      while (all.length && !this.#densities.size && (isDoubtful || this.failure)) await check(all.shift() as Query);
      await mapBounded(all, WIDTH, check);
    };
    await checkAll(queries.for(members, false));
    await checkAll(unanswered.slice(0, budget).map((member) => queries.single(member)));

    if (this.#densities.size) this.failure = undefined;
    for (const member of this.failure ? [] : members) {
      const { followed } = member;
      if (this.#densities.has(member) || followed.isLeftOut || table.get(followed.id) !== followed) continue;
      table.put(Object.assign(followed, { isLeftOut: true }));
    }
    table.save();
  }

  /** Spends what is left of the budget on silent series, and on the older parts of tails. */
  async checkOlder(): Promise<void> {
    // A single request has asked for all of that already.
    const members = [...this.#densities.keys()].filter((member) => !this.#askedSingly.has(member));
    await Promise.all([this.#catchUp(members), this.#backfill(members)]);
    this.#context.table.save();
  }

  #recentStart({ members, isSingle }: Query): number {
    let start = this.#startedAt - this.#recentSpan;
    for (const { followed } of members) {
      const { checkedAt, readAt, completeUntil } = followed;
      // A new tail begins where the values that its first reader fetched count as recent.
      const since = checkedAt || readAt;
      if (since > this.#startedAt - LONGEST_PAUSE) start = Math.min(start, since - this.#recentSpan);
      if (!isSingle) continue;
      start = Math.min(start, completeUntil);
      if (this.#backfillEnd(followed) !== undefined) start = Math.min(start, this.#backfillStart(followed));
    }
    return start;
  }

  /** A logger that has been silent may deliver values from its last one on, which lie before the recent ones. */
  async #catchUp(members: Member[]): Promise<void> {
    const silence = ({ followed }: Member): number => this.#startedAt - followed.completeUntil;
    const urgency = (member: Member): number => (this.#startedAt - member.followed.caughtUpAt) / silence(member);
    const silent = members.filter(({ followed }) => followed.caughtUpAt < this.#startedAt);
    silent.sort((a, b) => urgency(b) - urgency(a));
    // Only series that fell silent at about the same time share a request, or one's silence would fetch another's values.
    const queriesOf = (some: Member[], key: (member: Member) => number): IteratorObject<Query> =>
      Map.groupBy(some, key)
        .values()
        .flatMap((group) => this.#context.queries.for(group, true));
    const { dead = [], late = [] } = Object.groupBy(silent, ({ followed }) => (isDead(followed) ? 'dead' : 'late'));
    const queries = [
      ...queriesOf(late, (member) => Math.floor(Math.log(silence(member) / HOUR) / Math.log(4))),
      ...queriesOf(dead, ({ followed }) => Math.floor(followed.completeUntil / DAY)).take(REQUESTS_FOR_THE_DEAD),
    ];
    await mapBounded(queries, WIDTH - 1, async (query) => {
      const start = query.members.reduce((first, { followed }) => Math.min(first, followed.completeUntil), Infinity);
      await this.#askRecent(query, Math.min(start, this.#recentStart(query)));
    });
  }

  /** Fills tails, and fetches them again for corrections, a slice of time to a request. */
  async #backfill(members: Member[]): Promise<void> {
    const { queries, tails, cache, budget } = this.#context;
    const period = cache.recentSeconds * SECOND;
    const mayGoOn = (sent: number): boolean => sent < budget / 3 && Date.now() < this.#startedAt + period / 2;
    for (let sent = 0; !sent || mayGoOn(sent); sent++) {
      const ends = new Map(members.map((member) => [member, this.#backfillEnd(member.followed) ?? -Infinity]));
      const end = ends.values().reduce((last, time) => Math.max(last, time), -Infinity);
      if (end === -Infinity) return;
      const due = members.filter((member) => (ends.get(member) as number) > end - HOUR);
      const query = queries.for(due, false)[0] as Query;
      const density = query.members.reduce((sum, member) => sum + (this.#densities.get(member) ?? 0), 0);
      const least = query.members.reduce((first, { followed }) => Math.min(first, this.#backfillStart(followed)), end);
      const length = Math.round(clamp(VALUES_PER_BACKFILL / density, HOUR, query.isSingle ? Infinity : 2 * DAY));
      const window = { start: Math.max(least, end - length), end };
      const missed = await this.#ask(query, window, (followed, answer) => takeOlder(followed, answer, tails));
      if (!missed) return;
      for (const { followed } of missed) followed.backfillAfter = Date.now() + BACKFILL_PAUSE_ROUNDS * period;
    }
  }

  /** Where the next slice of a tail ends, if one is due. All tails are reviewed together, at half their age. */
  #backfillEnd(followed: Followed): number | undefined {
    const { isDense, verifiedAt, backfillAfter = 0, tailStart = this.#startedAt } = followed;
    if (isDense || backfillAfter > this.#startedAt) return undefined;
    const halfAge = Math.max(1, (this.#context.cache.historySeconds * SECOND) / 2);
    if (followed.tailStart !== undefined && Math.floor(verifiedAt / halfAge) < Math.floor(this.#startedAt / halfAge)) {
      followed.review ??= {
        startedAt: this.#startedAt,
        doneFrom: Math.min(followed.completeUntil + 1, this.#startedAt - this.#recentSpan),
      };
    }
    if (followed.review) return Math.max(followed.review.doneFrom - 1, tailStart);
    // A silent series' tail reaches its last value by catching up, in one request.
    return tailStart > this.#backfillStart(followed) && (tailStart <= followed.completeUntil || !followed.checkedAt)
      ? tailStart - 1
      : undefined;
  }

  #backfillStart(followed: Followed): number {
    const limit = tailLimit(followed);
    return this.#context.fills ? limit : Math.max(limit, followed.tailStart ?? this.#startedAt);
  }

  /** Gives the members that went unanswered. */
  async #askRecent(query: Query, start: number): Promise<Member[]> {
    const now = Date.now();
    // A forecast grows at an end that lies in the future.
    const horizon = query.members.reduce((most, { series }) => Math.max(most, (series.extent?.end ?? 0) - now), 0);
    const window = { start, end: now + DAY + Math.min(2 * horizon, LONGEST_FORECAST) };
    const byId = new Map(query.members.map((member) => [member.followed, member]));
    const missed = await this.#ask(query, window, (followed, answer) => {
      const member = byId.get(followed) as Member;
      takeRecent(followed, answer, this.#context.tails, this.#recentSpan);
      this.#densities.set(member, answer.columns.times.length / Math.max(1, now - start));
      if (query.isSingle) this.#askedSingly.add(member);
      return true;
    });
    return missed ?? [];
  }

  /** Gives the members whose answer was not taken, or nothing if no more may be asked. */
  async #ask(
    query: Query,
    window: TimeWindow,
    take: (followed: Followed, answer: Answer) => boolean,
  ): Promise<Member[] | undefined> {
    const { serviceId, table, budget } = this.#context;
    // One request may crash a server that is otherwise well.
    if (this.requests >= budget || this.#outages > 1) return undefined;
    this.requests++;
    const askedAt = Date.now();
    try {
      const answers = await query.send(window);
      this.#outages = 0;
      return query.members.filter(({ followed }, index) => {
        const answer = answers[index];
        // A purge has come in between.
        if (table.get(followed.id) !== followed) return false;
        table.put(followed);
        return !answer || !take(followed, { ...answer, window, askedAt });
      });
    } catch (thrown) {
      logFailure('follow-failed', thrown, { service: serviceId, series: query.members.length });
      if (!this.#densities.size) this.failure = WeirError.from(thrown);
      if (isOutage(thrown)) this.#outages++;
      return query.members;
    }
  }
}
