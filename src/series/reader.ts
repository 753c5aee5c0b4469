import type { Columns, TimeWindow } from '../model/columns.ts';
import { notNumeric, type Outcome, quote, tooManyValues, unwrap, WeirError } from '../model/error.ts';
import type { SeriesEnds, SeriesSource, SourceValues } from '../model/series-source.ts';
import type { Trace } from '../model/trace.ts';
import { toSourceSeries } from './build-catalogue.ts';
import type { Catalogue, Series } from './catalogue.ts';
import type { CatalogueCache } from './catalogue-cache.ts';
import type { RemoteStore, SeriesRepository } from './repository.ts';
import { fetchValues } from './sources/fetch.ts';
import { sourceOf } from './sources/registry.ts';
import type { Neighbours } from './store/neighbours.ts';
import { receive } from './store/transport.ts';
import type { Stored, StoreRequest } from './store/value-store.ts';

export type { Neighbours };

export interface SeriesValues {
  /** Ascending, free of repeated times, and within the window. */
  columns: Columns;
  uom: string | undefined;
}

type StoreCall<T> = (store: RemoteStore, request: StoreRequest) => Promise<Outcome<Stored<T>>>;

/** One request's view of the repository. It counts the values read, and tells the trace how fresh they were. */
export class SeriesReader {
  readonly #repository: SeriesRepository;
  readonly #trace: Trace;
  #valuesRead = 0;
  /** Those that came from a store, and so take new memory. */
  #valuesReceived = 0;

  constructor(repository: SeriesRepository, trace: Trace) {
    this.#repository = repository;
    this.#trace = trace;
  }

  async catalogue(serviceIds?: readonly string[]): Promise<Catalogue> {
    const askedAt = Date.now();
    const catalogue = await this.#trace.timed('catalogue', this.#repository.catalogue(true, serviceIds));
    if (!catalogue.services.length) catalogue.assertComplete();
    this.#trace.missingServices = [...catalogue.missing.keys()];
    this.#trace.expiresBy(Date.now() + this.#repository.dependencies.cache.metadataSeconds * 1000);
    for (const copy of this.#repository.copies.values()) {
      this.#trace.expiresBy(copy.freshUntil);
      this.#trace.fetched ||= copy.harvestedAt > askedAt;
      this.#trace.staleCatalogue ||= copy.isStale && copy.service !== undefined;
    }
    return catalogue;
  }

  find(id: string): Promise<Series> {
    return this.#trace.timed('catalogue', this.#repository.find(id));
  }

  async values(series: Series, window: TimeWindow, resultTime?: number): Promise<SeriesValues> {
    if (series.nonNumeric) throw notNumeric(`The series ${series.id}`, series.nonNumeric);
    const { columns, uom } =
      resultTime === undefined
        ? await this.#storedValues(series, window)
        : await this.#direct(series, (source, request) => fetchValues(source, { ...request, window, resultTime }));
    const { maxValues } = this.#repository.dependencies;
    this.#valuesRead += columns.times.length;
    if (this.#valuesRead > maxValues) throw tooManyValues(maxValues);
    if (uom !== undefined && uom !== series.uom && columns.times.length) await this.#reconcileUnit(series, uom);
    return { columns, uom: uom ?? series.uom };
  }

  async ends(series: Series): Promise<SeriesEnds> {
    if (!series.nonNumeric) {
      const ends = this.#noted(await this.#call(series, (store, request) => store.ends(request)));
      series.uom = ends.uom ?? series.uom;
      series.firstValue = ends.firstValue ?? series.firstValue;
      series.lastValue = ends.lastValue ?? series.lastValue;
    }
    const { uom, extent, firstValue, lastValue } = series;
    return { uom, extent, firstValue, lastValue };
  }

  async neighbours(series: Series, window: TimeWindow): Promise<Neighbours> {
    return this.#noted(await this.#call(series, (store, request) => store.neighbours(request, window)));
  }

  resultTimes(series: Series): Promise<number[]> {
    return this.#direct(series, async (source, request) => (await source.resultTimes?.(request)) ?? []);
  }

  observationUrl(series: Series, window: TimeWindow | undefined): Promise<string> {
    const { source } = sourceOf(this.#repository.dependencies.sources, series.service.id);
    if (source.observationUrl) return source.observationUrl({ ...this.#request(series), window });
    throw new WeirError(400, 'InvalidParameterValue', `The series ${series.id} does not come from an SOS.`);
  }

  async #storedValues(series: Series, window: TimeWindow): Promise<SourceValues> {
    const { recentReads } = this.#repository;
    const { maxValues } = this.#repository.dependencies;
    let stored = recentReads.get(series.id, window);
    if (!stored) {
      let counted = 0;
      const makeRoom = (count: number): Promise<void> => {
        // A second attempt takes the place of the first.
        this.#valuesReceived += count - counted;
        counted = count;
        if (this.#valuesReceived > maxValues) throw tooManyValues(maxValues);
        return this.#trace.hold(this.#valuesReceived);
      };
      stored = await this.#call(series, async (store, request) =>
        receive(await store.values(request, window), makeRoom),
      );
      recentReads.set(series.id, window, stored);
    }
    return this.#noted(stored);
  }

  /** The JSON formats carry no unit, so values in any other than the series' present one would be misread. */
  async #reconcileUnit(series: Series, uom: string): Promise<void> {
    const present =
      series.uom === undefined ? undefined : await this.#call(series, (store, request) => store.ends(request));
    series.uom = present?.value.uom ?? uom;
    if (series.uom === uom) return;
    const message = `The values in this timespan are in ${quote(uom)}, but the series is now in ${quote(series.uom)}.`;
    throw new WeirError(502, 'UnitChanged', message);
  }

  #request(series: Series): StoreRequest {
    const { profile, purgedAt } = this.#copyOf(series);
    return { serviceId: series.service.id, series: toSourceSeries(series), profile, purgedAt };
  }

  async #call<T>(series: Series, call: StoreCall<T>): Promise<Stored<T>> {
    await this.#trace.admit('data');
    const attempt = (): ReturnType<StoreCall<T>> =>
      call(this.#repository.dependencies.store(series.id), this.#request(series));
    // The platform resets Durable Objects at times, as on every deploy. Reading again is harmless, unless
    // the object is overloaded.
    const again = (thrown: { overloaded?: boolean }): ReturnType<StoreCall<T>> =>
      thrown instanceof WeirError || thrown.overloaded ? Promise.reject(thrown) : attempt();
    const outcome = await this.#trace.timed('store', attempt().catch(again)).catch((thrown) => {
      if (thrown instanceof WeirError) throw thrown;
      const details = { retryAfterSeconds: 1, detail: String(thrown) };
      throw new WeirError(503, 'StoreUnavailable', 'The value store cannot be reached.', details);
    });
    if (outcome.ok ? outcome.value.fetched : outcome.error.status >= 502 && outcome.error.code !== 'Busy') {
      this.#copyOf(series).lastFetch = {
        at: Date.now(),
        outage: outcome.ok ? outcome.value.stale : outcome.error.message,
      };
    }
    return unwrap(outcome);
  }

  #copyOf(series: Series): CatalogueCache {
    return this.#repository.copies.get(series.service.id) as CatalogueCache;
  }

  /** For the rare questions that the store does not keep. */
  async #direct<T>(series: Series, ask: (source: SeriesSource, request: StoreRequest) => Promise<T>): Promise<T> {
    await this.#trace.admit('data');
    const { sources, cache } = this.#repository.dependencies;
    const value = await this.#trace.timed(
      'source',
      ask(sourceOf(sources, series.service.id).source, this.#request(series)),
    );
    return this.#noted({ value, freshUntil: Date.now() + cache.recentSeconds * 1000, fetched: true });
  }

  #noted<T>({ value, freshUntil, fetched, stale }: Stored<T>): T {
    this.#trace.expiresBy(freshUntil);
    this.#trace.fetched ||= fetched;
    this.#trace.stale ||= stale !== undefined;
    return value;
  }
}
