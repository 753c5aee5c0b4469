import { SECOND } from '../../model/durations.ts';
import { logFailure } from '../../model/log.ts';
import type { CatalogueDependencies } from '../catalogue-cache.ts';
import { READ_NOTED_EVERY } from '../follow/followed-table.ts';
import { isFollowed } from '../follow/follower.ts';
import type { Latest } from '../follow/tail-window.ts';
import { type Sources, sourceOf } from '../sources/registry.ts';
import { retriedOnce } from './retry.ts';

export type LatestById = ReadonlyMap<string, Latest>;

type Dependencies = CatalogueDependencies & { sources: Sources };

/** How long a purge may take to reach another isolate. */
const MAX_AGE_MILLISECONDS = 60_000;

/** The last values of each service's followed series, kept in this isolate until the next round is due. */
export class LatestValues {
  readonly #dependencies: Dependencies;
  readonly #copies = new Map<string, { latest: LatestById; until: number }>();

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
  }

  /** Does not count as reading them. */
  async all(serviceId: string): Promise<LatestById> {
    const copy = this.#copies.get(serviceId);
    if (copy && copy.until > Date.now()) return copy.latest;
    const latest = await this.#ask(serviceId);
    const longest = Date.now() + Math.min(MAX_AGE_MILLISECONDS, this.#dependencies.cache.recentSeconds * SECOND);
    const until = latest.values().reduce((first, { freshUntil }) => Math.min(first, freshUntil), longest);
    this.#copies.set(serviceId, { latest, until });
    return latest;
  }

  /** Counts as reading them. The follower is waited for only if `known` does not have them all up to date. */
  async of(serviceId: string, ids: string[], known: LatestById, patienceMilliseconds: number): Promise<LatestById> {
    const now = Date.now();
    if (ids.some((id) => (known.get(id)?.currentUntil ?? 0) <= now)) {
      if (this.#copies.get(serviceId)?.latest === known) this.#copies.delete(serviceId);
      return this.#ask(serviceId, ids, patienceMilliseconds);
    }
    const unnoted = ids.filter((id) => (known.get(id) as Latest).readAt <= now - READ_NOTED_EVERY);
    for (const id of unnoted) (known.get(id) as Latest).readAt = now;
    if (unnoted.length) this.#dependencies.background(this.#ask(serviceId, unnoted, 0));
    return known;
  }

  clear(): void {
    this.#copies.clear();
  }

  /** Without the follower, series are fetched on demand. */
  async #ask(serviceId: string, ids?: string[], patienceMilliseconds?: number): Promise<LatestById> {
    const { sources, cache, harvester } = this.#dependencies;
    if (!isFollowed({ registered: sourceOf(sources, serviceId), cache })) return new Map();
    return retriedOnce(() => harvester(serviceId).latest(serviceId, ids, patienceMilliseconds)).catch((thrown) => {
      logFailure('harvester-unreachable', thrown, { service: serviceId });
      return new Map();
    });
  }
}
