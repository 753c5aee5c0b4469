import { SECOND } from '../../model/durations.ts';
import { type Outcome, unwrap, WeirError } from '../../model/error.ts';
import type { Trace } from '../../model/trace.ts';
import { toSourceSeries } from '../build-catalogue.ts';
import type { Series } from '../catalogue.ts';
import type { RemoteStore, SeriesRepository } from '../repository.ts';
import type { Stored, StoreRequest } from '../store/value-store.ts';
import { retriedOnce } from './retry.ts';

type StoreCall<T> = (store: RemoteStore, request: StoreRequest) => Promise<Outcome<Stored<T>>>;

/** One request's calls to value stores. Together they wait `cache.patienceSeconds` for values that they already hold. */
export class StoreClient {
  /** Old values are given only if the source fails. */
  waitsForSources = false;
  readonly #repository: SeriesRepository;
  readonly #trace: Trace;
  #giveUpAt: number | undefined;

  constructor(repository: SeriesRepository, trace: Trace) {
    this.#repository = repository;
    this.#trace = trace;
  }

  /** What is left of it. The first call starts it. */
  patienceMilliseconds(): number {
    const { cache, config } = this.#repository.dependencies;
    if (this.waitsForSources) return config.limits.upstreamTotalSeconds * SECOND;
    this.#giveUpAt ??= Date.now() + cache.patienceSeconds * SECOND;
    return Math.max(0, this.#giveUpAt - Date.now());
  }

  requestFor(series: Series): StoreRequest {
    const { profile, purgedAt } = this.#repository.contextOf(series);
    const patienceMilliseconds = this.patienceMilliseconds();
    return { serviceId: series.service.id, series: toSourceSeries(series), profile, purgedAt, patienceMilliseconds };
  }

  async call<T>(series: Series, call: StoreCall<T>): Promise<Stored<T>> {
    await this.#trace.admit('data');
    const { store } = this.#repository.dependencies;
    const calling = retriedOnce(() => call(store(series.id, series.service.id), this.requestFor(series)));
    const outcome = await this.#trace.timed('store', calling).catch((thrown) => {
      if (thrown instanceof WeirError) throw thrown;
      const details = { retryAfterSeconds: 1, detail: String(thrown) };
      throw new WeirError(503, 'StoreUnavailable', 'The value store cannot be reached.', details);
    });
    return unwrap(outcome);
  }

  /** Tells the trace what the answer rests on, and how fresh that is. */
  noted<T>(series: Series, { value, freshUntil, fetched, stale }: Stored<T>): T {
    this.#trace.tag('services', series.service.id);
    this.#trace.tag('timeseries', series.id);
    this.#trace.expiresBy(freshUntil);
    this.#trace.fetched ||= fetched;
    this.#trace.stale ||= stale !== undefined;
    return value;
  }
}
