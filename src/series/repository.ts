import { notFound, quote, WeirError } from '../model/error.ts';
import type { Remote } from '../storage/remote.ts';
import { Catalogue, type Series } from './catalogue.ts';
import { CatalogueCache, type CatalogueDependencies } from './catalogue-cache.ts';
import type { ValueStoreObject } from './durable-objects.ts';
import type { HarvestState } from './harvest/harvester.ts';
import { type Sources, sourceOf } from './sources/registry.ts';
import { RecentReads } from './store/recent-reads.ts';

export type RemoteStore = Remote<ValueStoreObject, 'values' | 'ends' | 'neighbours' | 'purge'>;

export interface RepositoryDependencies extends CatalogueDependencies {
  sources: Sources;
  store(seriesId: string): RemoteStore;
  maxValues: number;
}

/** Every service's series, as one isolate holds them. Requests read through a `SeriesReader`. */
export class SeriesRepository {
  readonly dependencies: RepositoryDependencies;
  readonly copies: ReadonlyMap<string, CatalogueCache>;
  readonly recentReads = new RecentReads();
  #catalogue = new Catalogue([], new Map());

  constructor(dependencies: RepositoryDependencies) {
    this.dependencies = dependencies;
    this.copies = new Map(
      [...dependencies.sources].map(([id, source]) => [id, new CatalogueCache(source, dependencies)]),
    );
  }

  /** With `wait`, a service that has never been harvested is given some time, unless `only` names others. */
  async catalogue(wait: boolean, only: readonly string[] = []): Promise<Catalogue> {
    const copies = [...this.copies.values()];
    const isNarrowed = only.length > 0 && only.every((id) => this.copies.has(id));
    await Promise.all(copies.map((copy) => copy.ready(wait && (!isNarrowed || only.includes(copy.id)))));
    const services = copies.flatMap(({ service }) => service ?? []);
    const missing = new Map(copies.flatMap(({ id, error }) => (error ? [[id, error] as const] : [])));
    const known = this.#catalogue;
    if (services.length !== known.services.length || services.some((service, at) => service !== known.services[at])) {
      this.#catalogue = new Catalogue(services, missing);
    } else {
      // The same catalogue, so that its indexes are not built again for each new error.
      known.missing = missing;
    }
    return this.#catalogue;
  }

  async find(id: string): Promise<Series> {
    let catalogue = await this.catalogue(false);
    if (catalogue.missing.size && !catalogue.find('timeseries', id)) catalogue = await this.catalogue(true);
    const series = catalogue.find('timeseries', id);
    if (series) return series;
    catalogue.assertComplete();
    throw notFound(`There is no series ${quote(id)}.`);
  }

  /** Starts the harvests that are due. */
  async refresh(): Promise<void> {
    await Promise.all([...this.copies.keys()].map((id) => this.dependencies.harvester(id).refresh(id, false)));
  }

  harvestState(serviceId: string): Promise<HarvestState | WeirError> {
    return this.dependencies.harvester(serviceId).state(serviceId).catch(WeirError.from);
  }

  async purgeSeries(id: string): Promise<void> {
    await this.dependencies.store((await this.find(id)).id).purge();
    this.recentReads.clear();
  }

  /** Harvests anew. The stores, of which there may be thousands, empty themselves when they are next read. */
  async purgeService(serviceId: string): Promise<void> {
    sourceOf(this.dependencies.sources, serviceId);
    await this.copies.get(serviceId)?.follow(await this.dependencies.harvester(serviceId).purge(serviceId));
    this.recentReads.clear();
  }
}
