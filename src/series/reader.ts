import type { TimeWindow } from '../model/columns.ts';
import { notNumeric, quote, tooManyValues, WeirError } from '../model/error.ts';
import type { SeriesRequest, SeriesSource } from '../model/series-source.ts';
import type { Trace } from '../model/trace.ts';
import { annotationsOf } from './annotations.ts';
import { Catalogue, type Series } from './catalogue.ts';
import { openSocket, type Present, type Subscription } from './live/socket-hub.ts';
import type { SeriesValues } from './period-values.ts';
import { FirstLastReader } from './read/first-last-reader.ts';
import { recentEnd } from './read/recent-end.ts';
import { StoreClient } from './read/store-client.ts';
import { WindowReader } from './read/window-reader.ts';
import { namesOtherSeries } from './reference-values.ts';
import type { SeriesRepository } from './repository.ts';
import { fetchValues } from './sources/fetch.ts';
import { sourceOf } from './sources/registry.ts';
import type { Condensed, Condensing } from './store/condense.ts';
import type { Neighbours } from './store/neighbours.ts';
import { valueSettingsOf, withPeriods } from './value-settings.ts';

export type { Neighbours, SeriesValues };

const SERIES_ID = /^ts_[\da-f]{16}$/;

/** Read access to every series, for one request or one run of a process. It tells the trace how fresh they were. */
export class SeriesReader {
  /** Units, and first and last values. */
  readonly ends: FirstLastReader;
  readonly #repository: SeriesRepository;
  readonly #trace: Trace;
  readonly #stores: StoreClient;
  readonly #windows: WindowReader;
  #valuesRead = 0;

  constructor(repository: SeriesRepository, trace: Trace) {
    this.#repository = repository;
    this.#trace = trace;
    this.#stores = new StoreClient(repository, trace);
    this.#windows = new WindowReader(repository, trace, this.#stores);
    this.ends = new FirstLastReader(repository, trace, this.#stores);
  }

  /** For work that no client waits for: old values are given only if the source fails, not if it is slow. */
  waitingForSources(): this {
    this.#stores.waitsForSources = true;
    return this;
  }

  /**
   * Waits for the first harvest, of all services or those named. Throws 503 if that is long, and the cause if no service
   * can be harvested.
   */
  async catalogue(serviceIds?: readonly string[]): Promise<Catalogue> {
    const askedAt = Date.now();
    const catalogue = await this.#trace.timed('catalogue', this.#repository.catalogue(true, serviceIds));
    if (!catalogue.services.length) {
      catalogue.assertHas(serviceIds ?? []);
      catalogue.assertComplete();
    }
    this.#trace.missingServices = [...catalogue.missing.keys()];
    this.#trace.expiresBy(Date.now() + this.#repository.dependencies.cache.metadataSeconds * 1000);
    for (const copy of this.#repository.copies.values()) {
      this.#trace.tag('services', copy.id);
      this.#trace.expiresBy(copy.freshUntil);
      this.#trace.fetched ||= copy.harvestedAt > askedAt;
      this.#trace.staleCatalogue ||= copy.isStale && copy.service !== undefined;
    }
    return catalogue;
  }

  /** As much of the catalogue as the series and its reference values need. */
  async catalogueFor(series: Series): Promise<Catalogue> {
    if (namesOtherSeries(annotationsOf(this.#repository.dependencies.config).of(series))) return this.catalogue();
    const { freshUntil, isStale } = this.#repository.contextOf(series);
    this.#trace.tag('services', series.service.id);
    this.#trace.expiresBy(freshUntil);
    this.#trace.staleCatalogue ||= isStale;
    return new Catalogue([series.service], new Map());
  }

  /** Starts to load the catalogue if `catalogueFor` may need it. */
  expectReferences(): void {
    const { config, background } = this.#repository.dependencies;
    if (config.timeseries.some(namesOtherSeries)) background(this.#repository.catalogue(false));
  }

  /** Throws 404 for an unknown id. With the window that will be read, its values are asked for in the same trip. */
  async find(id: string, window?: TimeWindow): Promise<Series> {
    const repository = this.#repository;
    const known = repository.known(id);
    if (known) return known;
    if (SERIES_ID.test(id) && repository.copies.values().some(({ service }) => !service)) {
      await this.#trace.admit('data');
      const patienceMilliseconds = this.#stores.patienceMilliseconds();
      const lookingUp = repository.lookUp(id, { window, patienceMilliseconds });
      if (window)
        this.#windows.expect(
          id,
          window,
          lookingUp.then((found) => found?.record),
        );
      const found = await this.#trace.timed('catalogue', lookingUp);
      if (found) {
        this.ends.learn(found.series, found.record.latest);
        return found.series;
      }
    }
    return this.#trace.timed('catalogue', repository.find(id));
  }

  /** Throws 400 for a series that holds no numbers, and once the reader has passed `limits.valuesPerRequest`. */
  async values(series: Series, window: TimeWindow, resultTime?: number): Promise<SeriesValues> {
    if (series.nonNumeric) throw notNumeric(`The series ${series.id}`, series.nonNumeric);
    const { columns, uom } =
      resultTime === undefined
        ? this.#stores.noted(series, await this.#windows.values(series, window))
        : await this.#direct(series, (source, request) => fetchValues(source, { ...request, window, resultTime }));
    const { maxValues, config } = this.#repository.dependencies;
    this.#valuesRead += columns.times.length;
    if (this.#valuesRead > maxValues) throw tooManyValues(maxValues);
    if (uom !== undefined && uom !== series.uom && columns.times.length) await this.#reconcileUnit(series, uom);
    const { period, isDirection } = valueSettingsOf(series, config);
    return { columns: withPeriods(columns, period), uom: uom ?? series.uom, isDirection };
  }

  /**
   * Has a long span reduced in its store, or gives nothing if `values` can read it. Throws 503 while the span is first
   * read from the source, if that takes long.
   */
  async condensed(series: Series, asked: Condensing): Promise<(Condensed & Omit<SeriesValues, 'columns'>) | undefined> {
    if (series.nonNumeric) throw notNumeric(`The series ${series.id}`, series.nonNumeric);
    const { config, maxValues } = this.#repository.dependencies;
    const recent = await recentEnd(this, series, asked);
    const settings = valueSettingsOf(series, config);
    const read = await this.#stores.call(series, (store, request) =>
      store.condensed(request, { ...asked, settings, recent }),
    );
    const { condensed, uom } = this.#stores.noted(series, read);
    if (!condensed) return undefined;
    this.#valuesRead += (condensed.aggregates?.times.length ?? 0) + (condensed.extremes?.times.length ?? 0);
    if (this.#valuesRead > maxValues) throw tooManyValues(maxValues);
    if (uom !== undefined && uom !== series.uom) await this.#reconcileUnit(series, uom);
    // Whether the values are directions depends on their unit, which this read may have been the first to bring.
    const { isDirection } = valueSettingsOf(series, config);
    return isDirection === settings.isDirection
      ? { ...condensed, uom: series.uom, isDirection }
      : this.condensed(series, asked);
  }

  /** The nearest observations outside the window, as far as a bounded search finds them. */
  async neighbours(series: Series, window: TimeWindow): Promise<Neighbours> {
    return this.#stores.noted(series, await this.#windows.neighbours(series, window));
  }

  /** The answer to an upgrade: a WebSocket that is told of these series after each round. */
  async openSocket(subscription: Subscription<unknown>, presents: Map<string, Present>): Promise<Response> {
    await this.#trace.admit('data');
    return openSocket(this.#repository.dependencies.hub(), subscription, presents);
  }

  resultTimes(series: Series): Promise<number[]> {
    return this.#direct(series, async (source, request) => (await source.resultTimes?.(request)) ?? []);
  }

  /** A GetObservation URL that the series' own SOS accepts. Throws 400 if its source has none. */
  observationUrl(series: Series, window: TimeWindow | undefined): Promise<string> {
    const { source } = sourceOf(this.#repository.dependencies.sources, series.service.id);
    if (source.observationUrl) return source.observationUrl({ ...this.#stores.requestFor(series), window });
    throw new WeirError(400, 'InvalidParameterValue', `The series ${series.id} does not come from an SOS.`);
  }

  /** The JSON formats carry no unit, so values in any other than the series' present one would be misread. */
  async #reconcileUnit(series: Series, uom: string): Promise<void> {
    const present =
      series.uom === undefined
        ? undefined
        : await this.#stores.call(series, (store, request) =>
            store.ends({ ...request, patienceMilliseconds: undefined }),
          );
    series.uom = present?.value.uom ?? uom;
    if (series.uom === uom) return;
    const message = `The values in this timespan are in ${quote(uom)}, but the series is now in ${quote(series.uom)}.`;
    throw new WeirError(502, 'UnitChanged', message);
  }

  /** For the rare questions that the store does not keep. */
  async #direct<T>(series: Series, ask: (source: SeriesSource, request: SeriesRequest) => Promise<T>): Promise<T> {
    await this.#trace.admit('data');
    const { sources, cache } = this.#repository.dependencies;
    const asking = ask(sourceOf(sources, series.service.id).source, this.#stores.requestFor(series));
    const value = await this.#trace.timed('source', asking);
    return this.#stores.noted(series, { value, freshUntil: Date.now() + cache.recentSeconds * 1000, fetched: true });
  }
}
