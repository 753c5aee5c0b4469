import type { CoverageConfig } from '../config/climate.ts';
import type { Config } from '../config/schema.ts';
import { sleep, within } from '../model/async.ts';
import type { TimeWindow } from '../model/columns.ts';
import { DAY, MINUTE } from '../model/durations.ts';
import { notFound, quote, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import { listed } from '../model/text.ts';
import type { Trace } from '../model/trace.ts';
import { Connections } from '../upstream/connections.ts';
import type { Coordinators } from '../upstream/coordinator.ts';
import { isOutage } from '../upstream/errors.ts';
import { CoverageClient } from './client.ts';
import type { Profile } from './profile.ts';
import { type ProfileStore, sourceOf } from './profile-store.ts';
import type { Purges } from './purges.ts';
import type { CoverageSample, Position } from './sample.ts';
import type { CachedSample, SampleCache } from './sample-cache.ts';

/** How long a request that has an old sample to fall back on waits for a new one. */
const PATIENCE_MILLISECONDS = 3000;
/** For this long after an outage, such a request does not ask the server at all. */
const REST_MILLISECONDS = 5000;
const DESCRIPTION_MILLISECONDS = DAY;
const RETRY_MILLISECONDS = 15 * MINUTE;
const LIST_MILLISECONDS = 5 * MINUTE;
/** Within the Free plan's subrequests. */
const DESCRIPTIONS_PER_REQUEST = 12;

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
  readonly #sources = new Map<string, Source>();
  readonly profiles: ProfileStore;
  readonly #cache: SampleCache;
  readonly #purges: Purges;
  readonly #background: (work: Promise<unknown>) => void;
  readonly #maxAge: number;

  constructor(
    config: Pick<Config, 'coverages' | 'cache' | 'limits' | 'secrets'>,
    cache: SampleCache,
    purges: Purges,
    profiles: ProfileStore,
    background: (work: Promise<unknown>) => void,
    coordinators: Coordinators,
  ) {
    for (const [origin, coverages] of Map.groupBy(config.coverages, ({ url }) => new URL(url).origin)) {
      const server = { connections: new Connections(config.limits, coordinators(origin)), restsUntil: 0 };
      for (const coverage of coverages) {
        this.#sources.set(coverage.id, { client: new CoverageClient(coverage, config, server.connections), server });
      }
    }
    this.#cache = cache;
    this.#purges = purges;
    this.profiles = profiles;
    this.#background = background;
    this.#maxAge = config.cache.historySeconds * 1000;
  }

  /** Throws 404 for an unknown id. */
  find(id: string): CoverageClient {
    return this.#source(id).client;
  }

  /** Its samples stay in the caches, under keys that are no longer asked for. */
  async purge(id: string): Promise<void> {
    await Promise.all([this.profiles.forget(this.find(id).coverage), this.#purges.add(id)]);
  }

  /**
   * Every coverage with what is known of it. A few descriptions that are missing or old are asked for, and only
   * those never asked for before are waited for, briefly.
   */
  async list(trace: Trace): Promise<{ coverage: CoverageConfig; profile: Profile }[]> {
    const sources = [...this.#sources.values()];
    const known = await Promise.all(
      sources.map(async ({ client }) => ({ client, profile: await this.profiles.of(client.coverage) })),
    );
    const dueAt = ({ description, describedAt = -Infinity }: Profile): number =>
      describedAt + (description ? DESCRIPTION_MILLISECONDS : RETRY_MILLISECONDS);
    const due = known.filter(({ profile }) => dueAt(profile) <= Date.now());
    const first = due.slice(0, DESCRIPTIONS_PER_REQUEST).flatMap(({ client, profile }) => {
      const isFirst = profile.describedAt === undefined;
      const describing = this.#describe(client, profile);
      this.#background(describing);
      return isFirst ? describing : [];
    });
    if (first.length) await Promise.race([Promise.all(first), sleep(PATIENCE_MILLISECONDS)]);
    const isComplete = known.every(({ profile }) => profile.description);
    trace.expiresBy(Date.now() + (isComplete ? LIST_MILLISECONDS : 0));
    for (const { client } of known) trace.tag('coverages', client.coverage.id);
    return known.map(({ client, profile }) => ({ coverage: client.coverage, profile }));
  }

  /** Fresh, or marked stale in the trace, or an error. The sample may reach beyond the window. */
  async sample(id: string, position: Position, window: TimeWindow, trace: Trace): Promise<CoverageSample> {
    const { client, server } = this.#source(id);
    const { coverage } = client;
    client.checkPosition(position);
    const [profile, purgedAt] = await Promise.all([this.profiles.of(coverage), this.#purges.latest(id)]);
    const key = (): string =>
      JSON.stringify([sourceOf(coverage), position, client.windowFor(window, profile), purgedAt]);
    const fetchAndKeep = async (): Promise<CachedSample> => {
      await trace.admit('data');
      trace.fetched = true;
      const { columns, unit } = await this.#noted(server, client.sample(position, window, profile)).finally(() =>
        this.#background(this.profiles.save(coverage)),
      );
      const fresh = { columns, unit, fetchedAt: Date.now() };
      this.#cache.set(key(), fresh);
      return fresh;
    };
    // A fetch that outlasts its request still fills the cache.
    const refresh = (): Promise<CachedSample> => {
      const refreshing = fetchAndKeep();
      this.#background(Promise.allSettled([refreshing]));
      return refreshing;
    };

    const freshFrom = Date.now() - this.#maxAge;
    let sample = await this.#cache.get(key(), freshFrom);
    if (!sample) sample = await trace.timed('coverage', refresh());
    else if (sample.fetchedAt <= freshFrom) {
      const isResting = Date.now() < server.restsUntil;
      const fresh = isResting ? undefined : await trace.timed('coverage', this.#ifPrompt(refresh(), id, server));
      if (fresh) sample = fresh;
      else trace.stale = true;
    }
    trace.expiresBy(sample.fetchedAt + this.#maxAge);
    trace.tag('coverages', id);
    return sample;
  }

  async #describe(client: CoverageClient, profile: Profile): Promise<void> {
    profile.describedAt = Date.now();
    const { id } = client.coverage;
    await client.describe(profile).catch((thrown) => logFailure('coverage-undescribed', thrown, { coverage: id }));
    await this.profiles.save(client.coverage);
  }

  #source(id: string): Source {
    const source = this.#sources.get(id);
    if (source) return source;
    const ids = [...this.#sources.keys()];
    throw notFound(
      `There is no coverage ${quote(id)}. ${ids.length ? `Known: ${listed(ids)}.` : 'None is configured.'}`,
    );
  }

  async #noted(server: Server, fetching: Promise<CoverageSample>): Promise<CoverageSample> {
    try {
      const sample = await fetching;
      server.restsUntil = 0;
      return sample;
    } catch (thrown) {
      const error = WeirError.from(thrown);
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
    const prompt = await within(
      PATIENCE_MILLISECONDS,
      outcome.then((sample) => ({ sample })),
    );
    if (!prompt) server.restsUntil = Date.now() + REST_MILLISECONDS;
    return prompt?.sample;
  }
}
