import type { TimeWindow } from '../model/columns.ts';
import { notNumeric, type Outcome, quote, tooManyValues, unwrap, WeirError } from '../model/error.ts';
import type { SeriesEnds, SeriesSource, SourceValues } from '../model/series-source.ts';
import type { Trace } from '../model/trace.ts';
import type { Catalogue, Series } from './catalogue.ts';
import type { ServiceCopy } from './harvest/copy.ts';
import type { RemoteStore, SeriesLibrary } from './library.ts';
import type { Neighbours, SeriesReader, SeriesValues } from './reader.ts';
import { toSourceSeries } from './service.ts';
import { fetchValues } from './source-values.ts';
import { sourceOf } from './sources.ts';
import { receive } from './store/transport.ts';
import type { Stored, StoreRequest } from './store/value-store.ts';

type StoreCall<T> = (store: RemoteStore, request: StoreRequest) => Promise<Outcome<Stored<T>>>;

/** One request's view of the library. It counts the values read, and tells the trace how fresh they were. */
export class LibraryReader implements SeriesReader {
  readonly #library: SeriesLibrary;
  readonly #trace: Trace;
  #valuesRead = 0;
  /** Those that came from a store, and so take new memory. */
  #valuesReceived = 0;

  constructor(library: SeriesLibrary, trace: Trace) {
    this.#library = library;
    this.#trace = trace;
  }

  async catalogue(serviceIds?: readonly string[]): Promise<Catalogue> {
    const askedAt = Date.now();
    const catalogue = await this.#trace.timed('catalogue', this.#library.catalogue(true, serviceIds));
    if (!catalogue.services.length) catalogue.assertComplete();
    this.#trace.missingServices = [...catalogue.missing.keys()];
    this.#trace.expiresBy(Date.now() + this.#library.dependencies.cache.metadataSeconds * 1000);
    for (const copy of this.#library.copies.values()) {
      this.#trace.expiresBy(copy.freshUntil);
      this.#trace.fetched ||= copy.harvestedAt > askedAt;
      this.#trace.staleCatalogue ||= copy.isStale && copy.service !== undefined;
    }
    return catalogue;
  }

  find(id: string): Promise<Series> {
    return this.#trace.timed('catalogue', this.#library.find(id));
  }

  async values(series: Series, window: TimeWindow, resultTime?: number): Promise<SeriesValues> {
    if (series.nonNumeric) throw notNumeric(`The series ${series.id}`, series.nonNumeric);
    const { columns, uom } =
      resultTime === undefined
        ? await this.#storedValues(series, window)
        : await this.#direct(series, (source, request) => fetchValues(source, { ...request, window, resultTime }));
    const { maxValues } = this.#library.dependencies;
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
    const { source } = sourceOf(this.#library.dependencies.sources, series.service.id);
    if (source.observationUrl) return source.observationUrl({ ...this.#request(series), window });
    throw new WeirError(400, 'InvalidParameterValue', `The series ${series.id} does not come from an SOS.`);
  }

  async #storedValues(series: Series, window: TimeWindow): Promise<SourceValues> {
    const { recentReads } = this.#library;
    const { maxValues } = this.#library.dependencies;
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
      call(this.#library.dependencies.store(series.id), this.#request(series));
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

  #copyOf(series: Series): ServiceCopy {
    return this.#library.copies.get(series.service.id) as ServiceCopy;
  }

  /** For the rare questions that the store does not keep. */
  async #direct<T>(series: Series, ask: (source: SeriesSource, request: StoreRequest) => Promise<T>): Promise<T> {
    await this.#trace.admit('data');
    const { sources, cache } = this.#library.dependencies;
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
