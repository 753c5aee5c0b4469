import type { Config } from '../config/schema.ts';
import type { TimeWindow } from '../model/columns.ts';
import { notFound, quote, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import type { Trace } from '../model/trace.ts';
import { CoverageClient } from './client.ts';
import type { CoverageSample, Position } from './sample.ts';
import type { SampleCache } from './sample-cache.ts';

/** For this long after an outage, a request that has an old sample to fall back on does not wait for the server. */
const REST_AFTER_OUTAGE_MILLISECONDS = 5000;
const MAX_IDS_IN_MESSAGE = 20;

/** Every configured coverage, behind the cache. */
export class Coverages {
  readonly clients: ReadonlyMap<string, CoverageClient>;
  /** How each coverage's last fetch went, by id. A client's own mistakes do not count. */
  readonly lastFetches = new Map<string, { error?: WeirError }>();
  readonly #cache: SampleCache;
  readonly #maxAge: number;

  constructor(config: Pick<Config, 'coverages' | 'cache' | 'limits' | 'secrets'>, cache: SampleCache) {
    this.clients = new Map(config.coverages.map((coverage) => [coverage.id, new CoverageClient(coverage, config)]));
    this.#cache = cache;
    this.#maxAge = config.cache.historySeconds * 1000;
  }

  /** Throws 404 for an unknown id. */
  find(id: string): CoverageClient {
    const client = this.clients.get(id);
    if (client) return client;
    const ids = [...this.clients.keys()];
    const listed = `${ids.slice(0, MAX_IDS_IN_MESSAGE).join(', ')}${ids.length > MAX_IDS_IN_MESSAGE ? ', …' : ''}`;
    throw notFound(`There is no coverage ${quote(id)}. ${ids.length ? `Known: ${listed}.` : 'None is configured.'}`);
  }

  /** Fresh, or marked stale in the trace, or an error. The sample may reach beyond the window. */
  async sample(id: string, position: Position, window: TimeWindow, trace: Trace): Promise<CoverageSample> {
    const client = this.find(id);
    const { headers, noDataValues } = client.coverage;
    const key = JSON.stringify([client.urlFor(position, window), headers, noDataValues]);
    const freshFrom = Date.now() - this.#maxAge;
    let sample = await this.#cache.get(key, freshFrom);
    if (!sample || sample.fetchedAt <= freshFrom) {
      const { outage, at = 0 } = client.upstream.lastContact ?? {};
      if (sample && outage && Date.now() - at < REST_AFTER_OUTAGE_MILLISECONDS) trace.stale = true;
      else {
        await trace.admit('data');
        trace.fetched = true;
        try {
          sample = { ...(await trace.timed('coverage', client.sample(position, window))), fetchedAt: Date.now() };
          this.#cache.set(key, sample);
          this.lastFetches.set(id, {});
        } catch (thrown) {
          const error = WeirError.from(thrown);
          if (error.status >= 500) this.lastFetches.set(id, { error });
          if (error.status < 500 || !sample) throw error;
          logFailure('coverage-failed', error, { coverage: id });
          trace.stale = true;
        }
      }
    }
    trace.expiresBy(sample.fetchedAt + this.#maxAge);
    return sample;
  }
}
