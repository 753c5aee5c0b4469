import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { LRUCache } from 'lru-cache';
import { logFailure } from '../model/log.ts';
import { MEGABYTE } from '../model/numbers.ts';
import { packColumns, unpackColumns } from '../model/packed-columns.ts';
import type { CoverageSample } from './sample.ts';

/** Part of every key, so that samples in another format are never found. */
const FORMAT = 2;
const MAX_MEMORY_BYTES = 8 * MEGABYTE;
const NOTE_BYTES = 64;

export interface CachedSample extends CoverageSample {
  fetchedAt: number;
}

interface SampleCacheDependencies {
  openCache(): Promise<Pick<Cache, 'match' | 'put'>>;
  background(work: Promise<unknown>): void;
  /** How long a sample is kept to fall back on. */
  keepSeconds: number;
}

/**
 * Samples in this isolate's memory, and behind it in the data centre's Cache API. Either may forget at any time.
 * KV would not do: every point that a client taps is a write, and the Free plan allows 1,000 a day.
 */
export class SampleCache {
  readonly #dependencies: SampleCacheDependencies;
  readonly #memory = new LRUCache<string, CachedSample>({
    maxSize: MAX_MEMORY_BYTES,
    sizeCalculation: ({ columns: { times, spans, notes } }, key) =>
      1024 + 2 * key.length + (spans ? 3 : 2) * times.byteLength + NOTE_BYTES * (notes?.starts.length ?? 0),
  });

  constructor(dependencies: SampleCacheDependencies) {
    this.#dependencies = dependencies;
  }

  /** The newest that is known. One in memory that was fetched after `freshFrom` ends the search. */
  async get(key: string, freshFrom: number): Promise<CachedSample | undefined> {
    const held = this.#memory.get(key);
    if (held && held.fetchedAt > freshFrom) return held;
    const stored = await this.#read(key).catch((thrown) => logFailure('sample-cache-failed', thrown));
    if (!stored || (held && held.fetchedAt >= stored.fetchedAt)) return held;
    this.#memory.set(key, stored);
    return stored;
  }

  set(key: string, sample: CachedSample): void {
    this.#memory.set(key, sample);
    this.#dependencies.background(
      this.#write(key, sample).catch((thrown) => logFailure('sample-cache-failed', thrown)),
    );
  }

  async #read(key: string): Promise<CachedSample | undefined> {
    const response = await (await this.#dependencies.openCache()).match(addressOf(key));
    if (!response) return undefined;
    const { fetchedAt, unit, bytes } = JSON.parse(decodeURIComponent(response.headers.get('Weir-Sample') ?? ''));
    const packed = await response.arrayBuffer();
    return packed.byteLength === bytes ? { fetchedAt, unit, columns: unpackColumns(packed) } : undefined;
  }

  async #write(key: string, { columns, unit, fetchedAt }: CachedSample): Promise<void> {
    const packed = packColumns(columns);
    const headers = {
      'Cache-Control': `max-age=${Math.ceil(this.#dependencies.keepSeconds)}`,
      'Weir-Sample': encodeURIComponent(JSON.stringify({ fetchedAt, unit, bytes: packed.byteLength })),
    };
    await (await this.#dependencies.openCache()).put(addressOf(key), new Response(packed, { headers }));
  }
}

/** Hashed, since a key may hold credentials. The address is only a name, and is never requested. */
function addressOf(key: string): string {
  return `https://samples.weir.invalid/${FORMAT}/${bytesToHex(sha256(utf8ToBytes(key)))}`;
}
