import { logFailure } from '../model/log.ts';

/** Part of every key, so that records in another format are never found. */
const FORMAT = 1;
const RECHECK_MILLISECONDS = 30_000;

/** When each coverage was last purged. The Cache API can neither be listed nor reached in other data centres. */
export class Purges {
  readonly #namespace: Pick<KVNamespace, 'get' | 'put'>;
  readonly #known = new Map<string, { purgedAt: number; checkedAt: number }>();

  constructor(namespace: Pick<KVNamespace, 'get' | 'put'>) {
    this.#namespace = namespace;
  }

  /** 0 for never. If KV fails, what was last known. */
  async latest(id: string): Promise<number> {
    const known = this.#known.get(id);
    if (known && Date.now() < known.checkedAt + RECHECK_MILLISECONDS) return known.purgedAt;
    const stored = await this.#namespace.get(keyOf(id)).catch((thrown) => logFailure('purges-unreadable', thrown));
    return this.#learn(id, Number(stored ?? 0));
  }

  async add(id: string): Promise<void> {
    const purgedAt = Date.now();
    await this.#namespace.put(keyOf(id), String(purgedAt));
    this.#learn(id, purgedAt);
  }

  /** KV may still answer with an older time than this isolate has written. */
  #learn(id: string, time: number): number {
    const purgedAt = Math.max(time, this.#known.get(id)?.purgedAt ?? 0);
    this.#known.set(id, { purgedAt, checkedAt: Date.now() });
    return purgedAt;
  }
}

function keyOf(id: string): string {
  return `coverage-purged:${FORMAT}:${id}`;
}
