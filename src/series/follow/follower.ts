import type { CacheSettings } from '../../config/limits.ts';
import { within } from '../../model/async.ts';
import type { TimeWindow } from '../../model/columns.ts';
import { SECOND } from '../../model/durations.ts';
import { WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import type { RegisteredSource } from '../sources/registry.ts';
import { type Followed, FollowedTable, READ_NOTED_EVERY } from './followed-table.ts';
import { chooseMembers, type Directory, unchecked } from './members.ts';
import { Queries } from './queries.ts';
import { Round } from './round.ts';
import { maxAgeOf, pauseOf, periodOf, type RoundHistory } from './schedule.ts';
import { type FollowingStatus, statusOf } from './status.ts';
import { TailTable } from './tail-table.ts';
import { cutTail, extentOfTail, knowsLastValue, type Latest, reaches, type Tail } from './tail-window.ts';

/** What is stored in any other format is dropped, and followed anew. */
const FORMAT = 1;
const REQUESTS_PER_THOUSAND = 10;

interface FollowerState extends RoundHistory {
  format: number;
  fingerprint: string;
  /** Unset while there is nothing to follow. */
  nextRoundAt?: number | undefined;
  /** Why the last round failed, and when. */
  failure?: { at: number; message: string } | undefined;
}

/** Neither promise rejects. */
interface RunningRound {
  startedAt: number;
  /** Settles when the recent values are in. */
  recent: Promise<void>;
  whole: Promise<void>;
}

export interface FollowerDependencies {
  registered: RegisteredSource;
  directory(): Directory | undefined;
  /** Called when a round may have brought new values. It must not throw. */
  announce(): Promise<void>;
  cache: CacheSettings;
}

/** Keeps one service's followed series up to date, in rounds that an alarm starts. It lives in a Durable Object. */
export class Follower {
  readonly #storage: DurableObjectStorage;
  readonly #dependencies: FollowerDependencies;
  readonly #table: FollowedTable;
  readonly #tails: TailTable;
  #state: FollowerState;
  #round: RunningRound | undefined;

  constructor(storage: DurableObjectStorage, dependencies: FollowerDependencies) {
    this.#storage = storage;
    this.#dependencies = dependencies;
    this.#table = new FollowedTable(storage.kv);
    this.#tails = new TailTable(storage.sql);
    const stored = storage.kv.get<FollowerState>('follower');
    const isUsable = stored?.format === FORMAT && stored.fingerprint === dependencies.registered.fingerprint;
    this.#state = isUsable && (isFollowed(dependencies) || !stored.nextRoundAt) ? stored : this.purge();
  }

  /** Notes that a client has read these series, so that they are followed for a day. */
  async noteReads(ids: readonly string[]): Promise<void> {
    if (!isFollowed(this.#dependencies)) return;
    const readAt = Date.now();
    for (const id of ids) {
      const followed = this.#table.get(id) ?? unchecked(id);
      if (readAt - followed.readAt >= READ_NOTED_EVERY) this.#table.put(Object.assign(followed, { readAt }));
    }
    this.#table.save();
    // Early, so that the first round has ended before what the client fetched has expired.
    if (this.#state.nextRoundAt === undefined) await this.#wakeAt(readAt + this.#recent() / 2);
  }

  /** Of the series that are followed, or soon will be. Default: all. */
  latest(ids?: readonly string[]): Map<string, Latest> {
    const [recent, maxAge, longestGap] = [this.#recent(), this.#maxAge(), this.#longestGap()];
    const all = ids ? ids.flatMap((id) => this.#table.get(id) ?? []) : this.#table.all();
    const entries = all
      .filter((followed) => knowsLastValue(followed, this.#dependencies.cache, longestGap))
      .map(({ id, lastValue, uom, checkedAt, readAt }): [string, Latest] => [
        id,
        { lastValue, uom, checkedAt, readAt, freshUntil: checkedAt + recent, currentUntil: checkedAt + maxAge },
      ]);
    return new Map(entries);
  }

  /** Waits, at most this long, for a round that brings those of the series up to date that are not. */
  async awaitCurrent(ids: readonly string[], patienceMilliseconds: number): Promise<void> {
    const isBehind = (): boolean =>
      ids.some((id) => {
        const followed = this.#table.get(id);
        return followed && !followed.isLeftOut && followed.checkedAt + this.#maxAge() <= Date.now();
      });
    const catchUp = async (): Promise<void> => {
      await this.#round?.recent;
      if (isBehind()) await this.#round?.whole;
      if (!isBehind()) return;
      const { failure, nextRoundAt = 0 } = this.#state;
      const dueAt = failure ? failure.at + pauseOf(this.#state, this.#dependencies.cache, true) : nextRoundAt;
      if (dueAt <= Date.now()) return this.#run(false).recent;
      if (!failure && ids.some((id) => this.#table.get(id)?.checkedAt === 0)) return this.#run(true).whole;
    };
    // A round that has outlasted one reader's patience is not waited for by the next.
    const patience = patienceMilliseconds - (Date.now() - (this.#round?.startedAt ?? Date.now()));
    if (isBehind()) await within(Math.max(0, patience), catchUp());
  }

  /** Nothing if the series is not followed, or its values are too old to say anything of the window. */
  async tail(id: string, window: TimeWindow, patienceMilliseconds: number): Promise<Tail | undefined> {
    const { cache } = this.#dependencies;
    const look = (): { followed: Followed; start: number; isRecent: boolean } | undefined => {
      const followed = this.#table.get(id);
      const extent = followed && extentOfTail(followed, cache, this.#longestGap());
      if (!extent || followed.isLeftOut || window.end < extent.start) return undefined;
      return { followed, start: extent.start, isRecent: window.end >= extent.recentFrom };
    };
    if (look()?.isRecent) await this.awaitCurrent([id], patienceMilliseconds);
    const found = look();
    if (!found || !reaches(found.followed, window)) return undefined;
    const { followed, start, isRecent } = found;
    const { checkedAt, verifiedAt, uom } = followed;
    const historyUntil = Math.max(verifiedAt, window.start) + cache.historySeconds * SECOND;
    const recentUntil = checkedAt + this.#recent();
    const isCurrent = Date.now() < Math.max(checkedAt + this.#maxAge(), isRecent ? 0 : historyUntil);
    return {
      start,
      ...cutTail(this.#tails.read(id), start, window),
      uom,
      freshUntil: isRecent ? recentUntil : Math.max(recentUntil, historyUntil),
      stale: isCurrent ? undefined : (this.#state.failure?.message ?? 'The server has not answered yet.'),
    };
  }

  status(): FollowingStatus {
    const { follow } = this.#dependencies.registered;
    return { follow, ...statusOf(this.#table.all(), this.#state, this.#maxAge()), error: this.#state.failure?.message };
  }

  /** Starts following all series if that is asked for, and sets the alarm again in case it was lost or taken. */
  async resume(): Promise<void> {
    const followsAll = isFollowed(this.#dependencies) && this.#dependencies.registered.follow === 'all';
    const time = this.#state.nextRoundAt ?? (followsAll ? Date.now() : undefined);
    if (time !== undefined && !this.#round) await this.#wakeAt(time);
  }

  async alarm(): Promise<void> {
    await this.#round?.whole;
    if ((this.#state.nextRoundAt ?? Infinity) <= Date.now()) await this.#run(false).whole;
  }

  /** Forgets a series' values. It is followed again when it is next read. */
  forget(id: string): void {
    this.#table.delete(id);
    this.#table.save();
    this.#tails.remove(id);
  }

  purge(): FollowerState {
    this.#table.clear();
    this.#tails.reset();
    this.#state = { format: FORMAT, fingerprint: this.#dependencies.registered.fingerprint, failures: 0 };
    this.#storage.kv.put('follower', this.#state);
    return this.#state;
  }

  #recent(): number {
    return this.#dependencies.cache.recentSeconds * SECOND;
  }

  /** Between a series' checks in two rounds that follow each other. */
  #longestGap(): number {
    return periodOf(this.#state, this.#dependencies.cache) - this.#recent() + this.#maxAge();
  }

  #maxAge(): number {
    return maxAgeOf(this.#state, this.#dependencies.cache);
  }

  #update(change: Partial<FollowerState>): void {
    this.#state = { ...this.#state, ...change };
    this.#storage.kv.put('follower', this.#state);
  }

  /** The object has one alarm, which a harvest may need sooner. */
  async #wakeAt(time: number): Promise<void> {
    if (this.#state.nextRoundAt !== time) this.#update({ nextRoundAt: time });
    if (((await this.#storage.getAlarm()) ?? Infinity) > time) await this.#storage.setAlarm(time);
  }

  /** Rounds never overlap: one that is under way is joined. */
  #run(onlyNew: boolean): RunningRound {
    if (this.#round) return this.#round;
    const { promise: recent, resolve: endRecent } = Promise.withResolvers<void>();
    const whole = this.#runRound(onlyNew, endRecent)
      .catch((thrown) => {
        logFailure('follow-failed', thrown, { service: this.#dependencies.registered.source.id });
        this.#update({ failure: { at: Date.now(), message: WeirError.from(thrown).message } });
      })
      .then(() => {
        this.#round = undefined;
        endRecent();
        return this.resume();
      });
    this.#round = { startedAt: Date.now(), recent, whole };
    return this.#round;
  }

  async #runRound(onlyNew: boolean, endRecent: () => void): Promise<void> {
    const { registered, cache, announce } = this.#dependencies;
    const at = Date.now();
    const { failures, failure } = this.#state;
    const backOff = (): number => Date.now() + pauseOf({ failures: failures + 1 }, cache, false);
    if (!onlyNew) {
      // Stored first, so that a round that the platform ends is not begun again at once.
      this.#update({ failures: failures + 1, nextRoundAt: backOff() });
      await this.#storage.sync();
    }
    const directory = this.#dependencies.directory();
    const followsAll = registered.follow === 'all';
    const storage = { table: this.#table, tails: this.#tails };
    const { members = [], surplus = 0 } = directory ? chooseMembers(directory, storage, { followsAll, onlyNew }) : {};
    const round = new Round({
      serviceId: registered.source.id,
      queries: new Queries(registered.source, directory?.profile),
      ...storage,
      cache,
      budget: registered.followRequests ?? REQUESTS_PER_THOUSAND * Math.ceil(members.length / 1000),
      fills: followsAll,
      isDoubtful: failure !== undefined,
    });
    await round.checkRecent(members);
    const recentMilliseconds = Date.now() - at;
    endRecent();
    const { requests } = round;
    await Promise.all([announce(), round.failure ?? round.checkOlder()]);
    if (round.requests > requests) await announce();
    if (onlyNew) return;
    if (round.failure) {
      return this.#update({ failure: { at: Date.now(), message: round.failure.message }, nextRoundAt: backOff() });
    }
    const lastRound = { at, requests: round.requests, surplus, recentMilliseconds, milliseconds: Date.now() - at };
    const goesOn = followsAll || this.#table.all().length > 0;
    const nextRoundAt = goesOn ? at + periodOf({ lastRound, failures: 0 }, cache) : undefined;
    this.#update({ failures: 0, failure: undefined, lastRound, nextRoundAt });
  }
}

export function isFollowed({ registered, cache }: Pick<FollowerDependencies, 'registered' | 'cache'>): boolean {
  return registered.follow !== 'none' && cache.recentSeconds > 0;
}
