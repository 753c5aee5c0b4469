import { LRUCache } from 'lru-cache';
import type { CacheSettings } from '../config/limits.ts';
import type { TimeWindow } from '../model/columns.ts';
import { logFailure } from '../model/log.ts';
import type { SourceSeries } from '../model/series-source.ts';
import { Follower } from './follow/follower.ts';
import type { Directory } from './follow/members.ts';
import { LONGEST_FORECAST } from './follow/round.ts';
import type { FollowingStatus } from './follow/status.ts';
import type { Latest, Tail } from './follow/tail-window.ts';
import { CatalogueHarvester, type HarvestState } from './harvest/harvester.ts';
import type { HarvestHistory } from './harvest/schedule.ts';
import { decodeSeries } from './harvest/snapshot.ts';
import type { Excerpt, SnapshotIndex } from './harvest/snapshot-index.ts';
import type { RemoteHub } from './live/socket-hub.ts';
import { retriedOnce } from './read/retry.ts';
import { type Sources, sourceOf } from './sources/registry.ts';

export interface HostDependencies {
  sources: Sources;
  metadata: KVNamespace;
  cache: CacheSettings;
  hub(): RemoteHub;
}

/** All that a request needs of one series' service, so that it need not wait for the catalogue. */
export interface SeriesRecord {
  harvest: HarvestHistory & Pick<HarvestState, 'format' | 'fingerprint'>;
  /** Unset if the last good harvest did not find the series. */
  excerpt?: Excerpt | undefined;
  latest?: Latest | undefined;
  tail?: Tail | undefined;
}

export interface RecordRequest {
  /** Set if values are wanted, which counts as reading the series. */
  window?: TimeWindow | undefined;
  patienceMilliseconds: number;
}

const MAX_EXCERPTS = 2000;

/** What one service's Durable Object does: it harvests the catalogue and follows series, with one alarm for both. */
export class ServiceHost {
  readonly harvester: CatalogueHarvester;
  readonly #storage: DurableObjectStorage;
  readonly #dependencies: HostDependencies;
  #follower: Follower | undefined;
  /** Keyed by the harvest that they come from, too. */
  readonly #excerpts = new LRUCache<string, { excerpt: Excerpt | undefined }>({ max: MAX_EXCERPTS });

  constructor(storage: DurableObjectStorage, dependencies: HostDependencies) {
    this.#storage = storage;
    this.#dependencies = dependencies;
    const { sources, metadata, cache } = dependencies;
    this.harvester = new CatalogueHarvester(storage, { sourceFor: (id) => sources.get(id), metadata, cache });
  }

  state(serviceId: string): HarvestState & { following: FollowingStatus } {
    return { ...this.harvester.state(serviceId), following: this.follower(serviceId).status() };
  }

  async refresh(serviceId: string, wait: boolean): Promise<HarvestState> {
    const state = await this.harvester.refresh(serviceId, wait);
    if (state.good) await this.follower(serviceId).resume();
    return state;
  }

  async record(serviceId: string, id: string, request: RecordRequest): Promise<SeriesRecord> {
    const { good, published: _published, ...state } = await this.refresh(serviceId, false);
    const harvest = { ...state, good: good && { at: good.at } };
    const excerpt = good && this.#excerpt(`${good.at} ${id}`, () => this.harvester.index(serviceId)?.find(id));
    if (!excerpt) return { harvest };
    const [series] = decodeSeries(excerpt.structure, excerpt.progress) as [SourceSeries];
    const follower = this.follower(serviceId);
    const { window, patienceMilliseconds } = request;
    if (window && !series.nonNumeric) await follower.noteReads([id]);
    const isWithinReach = (series.extent?.end ?? 0) < Date.now() + LONGEST_FORECAST;
    const tail = window && isWithinReach ? await follower.tail(id, window, patienceMilliseconds) : undefined;
    return { harvest, excerpt, tail, latest: follower.latest([id]).get(id) };
  }

  /** Of every followed series; or of those named, which counts as reading them. */
  async latest(serviceId: string, ids?: string[], patienceMilliseconds = 0): Promise<Map<string, Latest>> {
    const follower = this.follower(serviceId);
    if (ids) {
      await follower.noteReads(ids);
      await follower.awaitCurrent(ids, patienceMilliseconds);
    }
    return follower.latest(ids);
  }

  /** Has the WebSockets told of each round, for as long as there are any. */
  listen(): void {
    this.#storage.kv.put('listenedAt', Date.now());
  }

  purge(serviceId: string): Promise<HarvestState> {
    this.follower(serviceId).purge();
    return this.harvester.purge(serviceId);
  }

  async alarm(): Promise<void> {
    const serviceId = this.#storage.kv.get<HarvestState>('state')?.serviceId;
    if (serviceId === undefined || !this.#dependencies.sources.has(serviceId)) return;
    // One after the other, since each may need much of the isolate's memory.
    await this.follower(serviceId).alarm();
    await this.harvester.alarm();
    if (this.harvester.state(serviceId).good) await this.follower(serviceId).resume();
  }

  follower(serviceId: string): Follower {
    const { sources, cache } = this.#dependencies;
    this.#follower ??= new Follower(this.#storage, {
      registered: sourceOf(sources, serviceId),
      directory: () => {
        const index = this.harvester.index(serviceId);
        return index && directoryOf(index);
      },
      announce: () => this.#announce(serviceId),
      cache,
    });
    return this.#follower;
  }

  async #announce(serviceId: string): Promise<void> {
    const { kv } = this.#storage;
    const listenedAt = kv.get('listenedAt');
    if (!listenedAt) return;
    try {
      const follower = this.follower(serviceId);
      const stillRead = await retriedOnce(() => this.#dependencies.hub().publish(follower.latest()));
      if (stillRead) await follower.noteReads(stillRead);
      else if (kv.get('listenedAt') === listenedAt) kv.delete('listenedAt');
    } catch (thrown) {
      // The next round tells them everything again.
      logFailure('sockets-unreachable', thrown, { service: serviceId });
    }
  }

  #excerpt(key: string, find: () => Excerpt | undefined): Excerpt | undefined {
    const known = this.#excerpts.get(key) ?? { excerpt: find() };
    this.#excerpts.set(key, known);
    return known.excerpt;
  }
}

function directoryOf(index: SnapshotIndex): Directory {
  return {
    profile: index.profile,
    numericIds: () => index.numericIds(),
    describe(id) {
      const excerpt = index.find(id);
      return excerpt && decodeSeries(excerpt.structure, excerpt.progress)[0];
    },
  };
}
