import { DurableObject } from 'cloudflare:workers';
import type { TimeWindow } from '../model/columns.ts';
import { type Outcome, outcomeOf } from '../model/error.ts';
import type { SeriesEnds } from '../model/series-source.ts';
import type { Latest } from './follow/tail-window.ts';
import type { CatalogueHarvester, HarvestState } from './harvest/harvester.ts';
import { type HostDependencies, type RecordRequest, type SeriesRecord, ServiceHost } from './service-host.ts';
import { sourceOf } from './sources/registry.ts';
import type { LongRead } from './store/condense.ts';
import { type LongAnswer, LongReads } from './store/long-reads.ts';
import { findNeighbours, type Neighbours, type Sides } from './store/neighbours.ts';
import { type Sent, streamed } from './store/transport.ts';
import { type Held, SeriesStore, type Stored, type StoreRequest } from './store/value-store.ts';

// Only what these classes expose can be called from outside. The gateway subclasses them to pass the dependencies.

export class HarvesterObject extends DurableObject<unknown> {
  readonly #host: ServiceHost;

  constructor(state: DurableObjectState, env: unknown, dependencies: HostDependencies) {
    super(state, env);
    this.#host = new ServiceHost(state.storage, dependencies);
  }

  state(serviceId: string): ReturnType<ServiceHost['state']> {
    return this.#host.state(serviceId);
  }

  refresh(serviceId: string, wait: boolean): Promise<HarvestState> {
    return this.#host.refresh(serviceId, wait);
  }

  snapshot(serviceId: string, withStructure: boolean): ReturnType<CatalogueHarvester['snapshot']> {
    return this.#host.harvester.snapshot(serviceId, withStructure);
  }

  record(serviceId: string, seriesId: string, request: RecordRequest): Promise<SeriesRecord> {
    return this.#host.record(serviceId, seriesId, request);
  }

  latest(serviceId: string, ids?: string[], patienceMilliseconds?: number): Promise<Map<string, Latest>> {
    return this.#host.latest(serviceId, ids, patienceMilliseconds);
  }

  listen(): void {
    this.#host.listen();
  }

  forget(serviceId: string, seriesId: string): void {
    this.#host.follower(serviceId).forget(seriesId);
  }

  purge(serviceId: string): Promise<HarvestState> {
    return this.#host.purge(serviceId);
  }

  override alarm(): Promise<void> {
    return this.#host.alarm();
  }
}

export class ValueStoreObject extends DurableObject<unknown> {
  readonly #store: SeriesStore;
  readonly #longReads: LongReads;

  constructor(
    state: DurableObjectState,
    env: unknown,
    { sources, cache, maxValues }: Pick<HostDependencies, 'sources' | 'cache'> & { maxValues: number },
  ) {
    super(state, env);
    this.#store = new SeriesStore(state.storage, { sourceOf: (id) => sourceOf(sources, id), cache, maxValues });
    this.#longReads = new LongReads(this.#store, cache);
  }

  values(request: StoreRequest, window: TimeWindow): Promise<Sent> {
    return outcomeOf(async () => {
      const stored = await this.#store.valuesOrParts(request, window);
      const { columns, uom } = stored.value;
      return { ...stored, value: { columns: 'counts' in columns ? streamed(columns) : columns, uom } };
    });
  }

  condensed(request: StoreRequest, asked: LongRead): Promise<Outcome<Stored<LongAnswer>>> {
    return outcomeOf(() => this.#longReads.read(request, asked));
  }

  ends(request: StoreRequest): Promise<Outcome<Stored<SeriesEnds>>> {
    return outcomeOf(() => this.#store.ends(request));
  }

  firstValue(request: StoreRequest): Promise<Outcome<Stored<SeriesEnds>>> {
    return outcomeOf(() => this.#store.firstValue(request));
  }

  held(window: TimeWindow): Held | undefined {
    return this.#store.held(window);
  }

  revalidate(request: StoreRequest, window: TimeWindow): void {
    void this.#store.revalidate(request, window);
  }

  neighbours(request: StoreRequest, window: TimeWindow, wanted?: Sides): Promise<Outcome<Stored<Neighbours>>> {
    return outcomeOf(() => findNeighbours(this.#store, request, window, wanted));
  }

  purge(): Promise<void> {
    return this.#store.purge();
  }

  override alarm(): Promise<void> {
    return this.#store.alarm();
  }
}
