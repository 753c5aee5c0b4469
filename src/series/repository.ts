import { LRUCache } from 'lru-cache';
import type { Config } from '../config/schema.ts';
import { notFound, quote, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import type { Remote } from '../storage/remote.ts';
import { applyProgress, buildService } from './build-catalogue.ts';
import { Catalogue, type Series, type Service } from './catalogue.ts';
import {
  CatalogueCache,
  type CatalogueDependencies,
  isOwnEdition,
  type RemoteHarvester,
  type ServiceContext,
} from './catalogue-cache.ts';
import type { ValueStoreObject } from './durable-objects.ts';
import { expiryOf } from './harvest/schedule.ts';
import type { RemoteHub } from './live/socket-hub.ts';
import { LatestValues } from './read/latest-values.ts';
import { retriedOnce } from './read/retry.ts';
import type { RecordRequest, SeriesRecord } from './service-host.ts';
import { type Sources, sourceOf } from './sources/registry.ts';
import { RecentReads } from './store/recent-reads.ts';

export type RemoteStore = Remote<
  ValueStoreObject,
  'values' | 'condensed' | 'held' | 'revalidate' | 'ends' | 'firstValue' | 'neighbours' | 'purge'
>;

export interface RepositoryDependencies extends CatalogueDependencies {
  sources: Sources;
  config: Config;
  /** The service decides where the store is kept, if this is its first use. */
  store(seriesId: string, serviceId: string): RemoteStore;
  hub(): RemoteHub;
  maxValues: number;
}

const MAX_LOOKED_UP = 1000;

/** Every service's series, as one isolate holds them. Requests read through a `SeriesReader`. */
export class SeriesRepository {
  readonly dependencies: RepositoryDependencies;
  readonly copies: ReadonlyMap<string, CatalogueCache>;
  readonly recentReads = new RecentReads();
  readonly latestValues: LatestValues;
  /** Series that were looked up singly, each in a service of its own. */
  readonly #lookedUp = new LRUCache<string, { series: Series; until: number }>({ max: MAX_LOOKED_UP });
  readonly #contexts = new WeakMap<Service, ServiceContext>();
  #catalogue = new Catalogue([], new Map());

  constructor(dependencies: RepositoryDependencies) {
    this.dependencies = dependencies;
    this.latestValues = new LatestValues(dependencies);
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

  /** A series that this isolate has in memory. */
  known(id: string): Series | undefined {
    for (const copy of this.copies.values()) {
      const series = copy.service?.entities.timeseries.get(id);
      if (!series) continue;
      void copy.ready(false);
      return series;
    }
    const found = this.#lookedUp.get(id);
    return found && found.until > Date.now() ? found.series : undefined;
  }

  /** Asks the services whose catalogue is not in memory, all at once. The first that has the series answers. */
  async lookUp(id: string, request: RecordRequest): Promise<{ series: Series; record: SeriesRecord } | undefined> {
    const unloaded = [...this.copies.values()].filter(({ service }) => !service);
    const asked = unloaded.map(async ({ id: serviceId }) => {
      const record = await this.record(serviceId, id, request);
      if (!record?.excerpt) throw notFound('Another service may have it.');
      const { excerpt, harvest } = record;
      const service = buildService(sourceOf(this.dependencies.sources, serviceId).source, excerpt.structure);
      applyProgress(service, excerpt.progress);
      const { checkAt, freshUntil } = expiryOf(harvest, this.dependencies.cache);
      const { profile } = excerpt.progress;
      this.#contexts.set(service, { profile, purgedAt: harvest.purgedAt, isStale: !!harvest.failure, freshUntil });
      const series = service.series[0] as Series;
      this.#lookedUp.set(id, { series, until: checkAt });
      return { series, record };
    });
    return Promise.any(asked).catch(() => undefined);
  }

  /** Nothing if the service's Durable Object cannot be reached: the catalogue and the value store do without it. */
  async record(serviceId: string, id: string, request: RecordRequest): Promise<SeriesRecord | undefined> {
    const { harvester, sources } = this.dependencies;
    try {
      const record = await retriedOnce(() => harvester(serviceId).record(serviceId, id, request));
      return isOwnEdition(record.harvest, sourceOf(sources, serviceId)) ? record : undefined;
    } catch (thrown) {
      logFailure('harvester-unreachable', thrown, { service: serviceId });
      return undefined;
    }
  }

  contextOf({ service }: Series): ServiceContext {
    return this.#contexts.get(service) ?? (this.copies.get(service.id) as CatalogueCache);
  }

  /** In the whole catalogue. Throws 404, or why a service that may have the series has no catalogue. */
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

  harvestState(serviceId: string): Promise<Awaited<ReturnType<RemoteHarvester['state']>> | WeirError> {
    return this.dependencies.harvester(serviceId).state(serviceId).catch(WeirError.from);
  }

  async purgeSeries(id: string): Promise<void> {
    const { service } = await this.find(id);
    const { store, harvester } = this.dependencies;
    await Promise.all([store(id, service.id).purge(), harvester(service.id).forget(service.id, id)]);
    this.#forget();
  }

  /** Harvests anew. The stores, of which there may be thousands, empty themselves when they are next read. */
  async purgeService(serviceId: string): Promise<void> {
    sourceOf(this.dependencies.sources, serviceId);
    await this.copies.get(serviceId)?.update(await this.dependencies.harvester(serviceId).purge(serviceId));
    this.#forget();
  }

  #forget(): void {
    this.recentReads.clear();
    this.latestValues.clear();
    this.#lookedUp.clear();
  }
}
