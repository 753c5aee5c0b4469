import { CONNECTIONS, mapBounded } from '../../model/async.ts';
import { SECOND } from '../../model/durations.ts';
import { WeirError } from '../../model/error.ts';
import type { SeriesEnds } from '../../model/series-source.ts';
import type { Trace } from '../../model/trace.ts';
import type { Series } from '../catalogue.ts';
import type { Latest } from '../follow/tail-window.ts';
import type { SeriesRepository } from '../repository.ts';
import type { Stored } from '../store/value-store.ts';
import type { LatestById } from './latest-values.ts';
import type { StoreClient } from './store-client.ts';

export interface Refreshed {
  /** How many of the series are now up to date. */
  current: number;
  /** When the server was last asked about each, where that is known. */
  checkedAt: Map<Series, number>;
}

/** When this isolate last asked a store for each series' ends, and when the server gave those that it has. */
const onDemand = new WeakMap<Series, { askedAt: number; checkedAt?: number }>();

/** Brings the units and the first and last values of series up to date, in the catalogue's own objects. */
export class FirstLastReader {
  readonly #repository: SeriesRepository;
  readonly #trace: Trace;
  readonly #stores: StoreClient;
  readonly #known = new Map<string, LatestById>();

  constructor(repository: SeriesRepository, trace: Trace, stores: StoreClient) {
    this.#repository = repository;
    this.#trace = trace;
    this.#stores = stores;
  }

  /** Asks every service for its followed series, which can be done before the catalogue is known. */
  async loadFollowed(): Promise<void> {
    const { copies, latestValues } = this.#repository;
    const load = async (id: string): Promise<unknown> => this.#known.set(id, await latestValues.all(id));
    await this.#trace.timed('store', Promise.all([...copies.keys()].map(load)));
  }

  /** For what came with a series when it was looked up. */
  learn({ id, service }: Series, latest: Latest | undefined): void {
    if (latest && !this.#known.has(service.id)) this.#known.set(service.id, new Map([[id, latest]]));
  }

  /** Takes over what is known already, without asking anyone. */
  applyFollowed(all: readonly Series[]): void {
    for (const series of all) {
      const latest = this.#known.get(series.service.id)?.get(series.id);
      if (latest && latest.currentUntil > Date.now()) this.#apply(series, latest);
    }
  }

  /** Of those that are not followed, at most `limit` are fetched. */
  async refresh(all: readonly Series[], limit: number, { wantsFirst = true } = {}): Promise<Refreshed> {
    const numeric = all.filter(({ nonNumeric }) => !nonNumeric);
    const refreshed: Refreshed = { current: all.length - numeric.length, checkedAt: new Map() };
    const note = (series: Series, checkedAt: number, isCurrent: boolean): void => {
      if (checkedAt) refreshed.checkedAt.set(series, checkedAt);
      if (isCurrent) refreshed.current++;
    };
    const unfollowed: Series[] = [];
    const withoutFirst: Series[] = [];
    for (const [series, latest] of await this.#followed(numeric)) {
      if (!latest || !(latest.lastValue ?? series.lastValue)) unfollowed.push(series);
      else {
        note(series, latest.checkedAt, this.#apply(series, latest));
        if (wantsFirst && !series.firstValue) withoutFirst.push(series);
      }
    }
    // Those that have waited longest go first, so a client that keeps asking for a long list gets round to all of it.
    unfollowed.sort((a, b) => (onDemand.get(a)?.askedAt ?? 0) - (onDemand.get(b)?.askedAt ?? 0));
    await Promise.all([
      mapBounded(unfollowed.slice(0, limit), CONNECTIONS, async (series) => {
        const isCurrent = await this.#fetch(series);
        note(series, onDemand.get(series)?.checkedAt ?? 0, isCurrent);
      }),
      // A long list does not wait for first values.
      mapBounded(withoutFirst.length <= limit ? withoutFirst : [], CONNECTIONS, (series) => this.#fetchFirst(series)),
    ]);
    for (const series of unfollowed.slice(limit)) note(series, onDemand.get(series)?.checkedAt ?? 0, false);
    // Asking again brings others up to date.
    if (unfollowed.length > limit) this.#trace.expiresBy(0);
    return refreshed;
  }

  async #followed(all: Series[]): Promise<[Series, Latest | undefined][]> {
    if (all.length) await this.#trace.admit('data');
    const groups = [...Map.groupBy(all, ({ service }) => service.id)].map(async ([serviceId, own]) => {
      const [ids, known] = [own.map(({ id }) => id), this.#known.get(serviceId) ?? new Map()];
      const latest = await this.#repository.latestValues.of(serviceId, ids, known, this.#stores.patienceMilliseconds());
      return own.map((series): [Series, Latest | undefined] => [series, latest.get(series.id)]);
    });
    return (await this.#trace.timed('store', Promise.all(groups))).flat();
  }

  /** Gives whether it is current. */
  #apply(series: Series, { lastValue, uom, freshUntil, currentUntil }: Latest): boolean {
    const isCurrent = currentUntil > Date.now();
    const stale = isCurrent ? undefined : 'The server has not answered yet.';
    this.#stores.noted(series, { value: undefined, freshUntil, fetched: false, stale });
    if (lastValue && (isCurrent || lastValue.timestamp > (series.lastValue?.timestamp ?? -Infinity))) {
      series.lastValue = lastValue;
    }
    series.uom = uom ?? series.uom;
    return isCurrent;
  }

  async #fetch(series: Series): Promise<boolean> {
    const times = { ...onDemand.get(series), askedAt: Date.now() };
    onDemand.set(series, times);
    const read = await orStale(this.#stores.call(series, (store, request) => store.ends(request)));
    const { uom, firstValue, lastValue } = this.#stores.noted(series, read);
    series.uom = uom ?? series.uom;
    series.firstValue = firstValue ?? series.firstValue;
    const isOutdated = read.stale && (lastValue?.timestamp ?? 0) < (series.lastValue?.timestamp ?? -Infinity);
    if (lastValue && !isOutdated) series.lastValue = lastValue;
    if (!read.stale) times.checkedAt = read.freshUntil - this.#repository.dependencies.cache.recentSeconds * SECOND;
    return !read.stale;
  }

  async #fetchFirst(series: Series): Promise<void> {
    const read = await orStale(this.#stores.call(series, (store, request) => store.firstValue(request)));
    // A first value that is still unknown makes nothing else stale.
    const { uom, firstValue } = this.#stores.noted(series, { ...read, stale: undefined });
    series.uom ??= uom;
    series.firstValue = firstValue;
  }
}

/** An answer can do without fresh ends. */
function orStale(reading: Promise<Stored<SeriesEnds>>): Promise<Stored<SeriesEnds>> {
  return reading.catch((thrown) => {
    if (!(thrown instanceof WeirError) || thrown.status < 502) throw thrown;
    return { value: {}, freshUntil: 0, fetched: false, stale: thrown.message };
  });
}
