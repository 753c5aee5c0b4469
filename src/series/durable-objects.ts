import { DurableObject } from 'cloudflare:workers';
import type { TimeWindow } from '../model/columns.ts';
import { type Outcome, outcomeOf } from '../model/error.ts';
import type { SeriesEnds } from '../model/series-source.ts';
import { CatalogueHarvester, type HarvestState } from './harvest/harvester.ts';
import type { RepositoryDependencies } from './repository.ts';
import { sourceOf } from './sources/registry.ts';
import { findNeighbours, type Neighbours } from './store/neighbours.ts';
import { type Sent, streamed } from './store/transport.ts';
import { SeriesStore, type Stored, type StoreRequest } from './store/value-store.ts';

// Only what these classes expose can be called from outside. The gateway subclasses them to pass the dependencies.

export class HarvesterObject extends DurableObject<unknown> {
  readonly #harvester: CatalogueHarvester;

  constructor(state: DurableObjectState, env: unknown, { sources, metadata, cache }: RepositoryDependencies) {
    super(state, env);
    this.#harvester = new CatalogueHarvester(state.storage, { sourceFor: (id) => sources.get(id), metadata, cache });
  }

  state(serviceId: string): HarvestState {
    return this.#harvester.state(serviceId);
  }

  refresh(serviceId: string, wait: boolean): Promise<HarvestState> {
    return this.#harvester.refresh(serviceId, wait);
  }

  snapshot(serviceId: string, withStructure: boolean): ReturnType<CatalogueHarvester['snapshot']> {
    return this.#harvester.snapshot(serviceId, withStructure);
  }

  purge(serviceId: string): Promise<HarvestState> {
    return this.#harvester.purge(serviceId);
  }

  override alarm(): Promise<void> {
    return this.#harvester.alarm();
  }
}

export class ValueStoreObject extends DurableObject<unknown> {
  readonly #store: SeriesStore;

  constructor(state: DurableObjectState, env: unknown, { sources, cache, maxValues }: RepositoryDependencies) {
    super(state, env);
    this.#store = new SeriesStore(state.storage, { sourceOf: (id) => sourceOf(sources, id), cache, maxValues });
  }

  values(request: StoreRequest, window: TimeWindow): Promise<Sent> {
    return outcomeOf(async () => {
      const stored = await this.#store.valuesOrParts(request, window);
      const { columns, uom } = stored.value;
      return { ...stored, value: { columns: 'counts' in columns ? streamed(columns) : columns, uom } };
    });
  }

  ends(request: StoreRequest): Promise<Outcome<Stored<SeriesEnds>>> {
    return outcomeOf(() => this.#store.ends(request));
  }

  neighbours(request: StoreRequest, window: TimeWindow): Promise<Outcome<Stored<Neighbours>>> {
    return outcomeOf(() => findNeighbours(this.#store, request, window));
  }

  purge(): Promise<void> {
    return this.#store.purge();
  }

  override alarm(): Promise<void> {
    return this.#store.alarm();
  }
}
