import { LRUCache } from 'lru-cache';
import { sleep } from '../model/async.ts';
import { type ErrorData, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import type { Trace } from '../model/trace.ts';

const FORMAT = 1;
const MAX_ENTRIES = 500;
const RETRY_MILLISECONDS = 3000;
/** A request can vanish without a word, so its claim to a load expires. */
const CLAIM_MILLISECONDS = 10_000;
const WAIT_MILLISECONDS = 20;
const MIN_KEEP_SECONDS = 30 * 86_400;

interface Stored<T> {
  format: number;
  loadedAt: number;
  value: T;
}

interface Slot<T> {
  stored?: Stored<T> | undefined;
  /** No other load starts before this time. */
  claimedUntil: number;
  /** Of the last load. */
  error?: ErrorData | undefined;
}

export interface MetadataStore {
  kv: Pick<KVNamespace, 'get' | 'put'>;
  maxAgeSeconds: number;
  background(work: Promise<unknown>): void;
}

/** Small documents in KV and in this isolate's memory, served stale while they are refreshed. KV may fail at will. */
export class MetadataCache<T> {
  readonly #slots = new LRUCache<string, Slot<T>>({ max: MAX_ENTRIES });
  readonly #store: MetadataStore;

  constructor(store: MetadataStore) {
    this.#store = store;
  }

  async get(key: string, load: () => Promise<T>, trace: Trace): Promise<T> {
    const slot = this.#slots.get(key) ?? { claimedUntil: 0 };
    this.#slots.set(key, slot);
    const stored = slot.stored ?? (await this.#first(key, slot, load, trace));
    if (!this.#isFresh(stored) && slot.claimedUntil <= Date.now()) {
      slot.claimedUntil = Date.now() + CLAIM_MILLISECONDS;
      this.#store.background(this.#refresh(key, slot, load));
    }
    if (slot.error) trace.staleCatalogue = true;
    trace.expiresBy(stored.loadedAt + this.#store.maxAgeSeconds * 1000);
    return stored.value;
  }

  /** What is stored, however old. Nothing is loaded. */
  async peek(key: string): Promise<T | undefined> {
    return (this.#slots.peek(key)?.stored ?? (await this.#read(key)))?.value;
  }

  /** One request loads, and the others wait for its outcome. They poll, since requests cannot share promises. */
  async #first(key: string, slot: Slot<T>, load: () => Promise<T>, trace: Trace): Promise<Stored<T>> {
    while (slot.claimedUntil > Date.now()) {
      await sleep(WAIT_MILLISECONDS);
      if (slot.stored) return slot.stored;
      if (slot.error) throw WeirError.fromData(slot.error);
    }
    slot.claimedUntil = Date.now() + CLAIM_MILLISECONDS;
    slot.error = undefined;
    try {
      slot.stored = await this.#read(key);
      if (slot.stored) return slot.stored;
      trace.fetched = true;
      return await trace.timed('upstream', this.#load(key, slot, load));
    } finally {
      slot.claimedUntil = 0;
    }
  }

  async #refresh(key: string, slot: Slot<T>, load: () => Promise<T>): Promise<void> {
    try {
      // Another isolate may have done it already.
      const shared = await this.#read(key);
      if (shared && this.#isFresh(shared)) Object.assign(slot, { stored: shared, error: undefined });
      else await this.#load(key, slot, load);
      slot.claimedUntil = 0;
    } catch (thrown) {
      logFailure('metadata-refresh-failed', thrown, { key });
      slot.claimedUntil = Date.now() + RETRY_MILLISECONDS;
    }
  }

  async #load(key: string, slot: Slot<T>, load: () => Promise<T>): Promise<Stored<T>> {
    try {
      const stored = { format: FORMAT, value: await load(), loadedAt: Date.now() };
      Object.assign(slot, { stored, error: undefined });
      this.#store.background(this.#write(key, stored));
      return stored;
    } catch (thrown) {
      slot.error = WeirError.from(thrown).toData();
      throw thrown;
    }
  }

  #isFresh({ loadedAt }: Stored<T>): boolean {
    return Date.now() < loadedAt + this.#store.maxAgeSeconds * 1000;
  }

  async #read(key: string): Promise<Stored<T> | undefined> {
    try {
      const stored = await this.#store.kv.get<Stored<T>>(key, 'json');
      return stored?.format === FORMAT ? stored : undefined;
    } catch (thrown) {
      logFailure('metadata-read-failed', thrown, { key });
      return undefined;
    }
  }

  async #write(key: string, stored: Stored<T>): Promise<void> {
    try {
      const expirationTtl = Math.ceil(MIN_KEEP_SECONDS + this.#store.maxAgeSeconds);
      await this.#store.kv.put(key, JSON.stringify(stored), { expirationTtl });
    } catch (thrown) {
      logFailure('metadata-write-failed', thrown, { key });
    }
  }
}
