import type { Config } from '../config/schema.ts';
import type { TimeWindow } from '../model/columns.ts';
import { notFound, quote, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import { listed } from '../model/text.ts';
import type { Trace } from '../model/trace.ts';
import { Connections } from '../upstream/connections.ts';
import { isOutage } from '../upstream/errors.ts';
import type { Turnstiles } from '../upstream/turnstile.ts';
import { CoverageClient } from './client.ts';
import type { Purges } from './purges.ts';
import type { CoverageSample, Position } from './sample.ts';
import type { CachedSample, SampleCache } from './sample-cache.ts';

/** How long a request that has an old sample to fall back on waits for a new one. */
const PATIENCE_MILLISECONDS = 3000;
/** For this long after an outage, such a request does not ask the server at all. */
const REST_MILLISECONDS = 5000;

/** What the coverages of one origin share: one THREDDS may well hold hundreds. */
interface Server {
  connections: Connections;
  restsUntil: number;
}

interface Source {
  client: CoverageClient;
  server: Server;
}

/** Every configured coverage, behind the cache. */
export class Coverages {
  /** How each coverage's last fetch went, by id. A client's own mistakes do not count. */
  readonly lastFetches = new Map<string, { error?: WeirError }>();
  readonly #sources = new Map<string, Source>();
  readonly #cache: SampleCache;
  readonly #purges: Purges;
  readonly #background: (work: Promise<unknown>) => void;
  readonly #maxAge: number;

  constructor(
    config: Pick<Config, 'coverages' | 'cache' | 'limits' | 'secrets'>,
    cache: SampleCache,
    purges: Purges,
    background: (work: Promise<unknown>) => void,
    turnstiles: Turnstiles,
  ) {
    for (const [origin, coverages] of Map.groupBy(config.coverages, ({ url }) => new URL(url).origin)) {
      const server = { connections: new Connections(config.limits, turnstiles(origin)), restsUntil: 0 };
      for (const coverage of coverages) {
        this.#sources.set(coverage.id, { client: new CoverageClient(coverage, config, server.connections), server });
      }
    }
    this.#cache = cache;
    this.#purges = purges;
    this.#background = background;
    this.#maxAge = config.cache.historySeconds * 1000;
  }

  /** Throws 404 for an unknown id. */
  find(id: string): CoverageClient {
    return this.#source(id).client;
  }

  /** Its samples stay in the caches, under keys that are no longer asked for. */
  async purge(id: string): Promise<void> {
    await this.#purges.add(this.find(id).coverage.id);
  }

  /** Fresh, or marked stale in the trace, or an error. The sample may reach beyond the window. */
  async sample(id: string, position: Position, window: TimeWindow, trace: Trace): Promise<CoverageSample> {
    const { client, server } = this.#source(id);
    const { headers, noDataValues } = client.coverage;
    const key = JSON.stringify([client.urlFor(position, window), headers, noDataValues, await this.#purges.latest(id)]);
    const fetchAndKeep = async (): Promise<CachedSample> => {
      await trace.admit('data');
      trace.fetched = true;
      const fetched = await this.#noted(id, server, client.sample(position, window));
      const fresh = { ...fetched, fetchedAt: Date.now() };
      this.#cache.set(key, fresh);
      return fresh;
    };
    // A fetch that outlasts its request still fills the cache.
    const refresh = (): Promise<CachedSample> => {
      const refreshing = fetchAndKeep();
      this.#background(Promise.allSettled([refreshing]));
      return refreshing;
    };

    const freshFrom = Date.now() - this.#maxAge;
    let sample = await this.#cache.get(key, freshFrom);
    if (!sample) sample = await trace.timed('coverage', refresh());
    else if (sample.fetchedAt <= freshFrom) {
      const isResting = Date.now() < server.restsUntil;
      const fresh = isResting ? undefined : await trace.timed('coverage', this.#ifPrompt(refresh(), id, server));
      if (fresh) sample = fresh;
      else trace.stale = true;
    }
    trace.expiresBy(sample.fetchedAt + this.#maxAge);
    return sample;
  }

  #source(id: string): Source {
    const source = this.#sources.get(id);
    if (source) return source;
    const ids = [...this.#sources.keys()];
    throw notFound(
      `There is no coverage ${quote(id)}. ${ids.length ? `Known: ${listed(ids)}.` : 'None is configured.'}`,
    );
  }

  async #noted(id: string, server: Server, fetching: Promise<CoverageSample>): Promise<CoverageSample> {
    try {
      const sample = await fetching;
      this.lastFetches.set(id, {});
      server.restsUntil = 0;
      return sample;
    } catch (thrown) {
      const error = WeirError.from(thrown);
      if (error.status >= 500) this.lastFetches.set(id, { error });
      if (isOutage(error)) server.restsUntil = Date.now() + REST_MILLISECONDS;
      throw error;
    }
  }

  /** Nothing if the server fails or is slow. A slow answer is still kept for the next request. */
  async #ifPrompt(refreshing: Promise<CachedSample>, id: string, server: Server): Promise<CachedSample | undefined> {
    const outcome = refreshing.catch((thrown): undefined => {
      if (WeirError.from(thrown).status < 500) throw thrown;
      logFailure('coverage-failed', thrown, { coverage: id });
    });
    const late = Promise.withResolvers<undefined>();
    const timer = setTimeout(() => {
      server.restsUntil = Date.now() + REST_MILLISECONDS;
      late.resolve(undefined);
    }, PATIENCE_MILLISECONDS);
    return Promise.race([outcome, late.promise]).finally(() => clearTimeout(timer));
  }
}
