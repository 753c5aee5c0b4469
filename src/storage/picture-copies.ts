import { concatBytes } from '@noble/hashes/utils.js';
import { logFailure } from '../model/log.ts';

/** A record in any other format is ignored, and replaced by the next run. */
const FORMAT = 1;
/** The cron trigger's 15 minutes, and time for a run to finish and for KV to spread its writes. */
const MAX_AGE_SECONDS = 20 * 60;

interface Contents {
  format: number;
  renderedAt: number;
  /** Where each picture lies in the value. */
  ranges: Record<string, [start: number, end: number]>;
}

export interface Copy {
  bytes: Uint8Array;
  renderedAt: number;
  usableUntil: number;
}

/** Pictures rendered ahead. Those of one key share a record, since writes are what KV rations. */
export class PictureCopies {
  readonly #namespace: KVNamespace;

  constructor(namespace: KVNamespace) {
    this.#namespace = namespace;
  }

  async put(key: string, pictures: Map<string, Uint8Array>, renderedAt: number): Promise<void> {
    const metadata: Contents = { format: FORMAT, renderedAt, ranges: {} };
    let end = 0;
    for (const [name, { length }] of pictures) {
      metadata.ranges[name] = [end, end + length];
      end += length;
    }
    const value = concatBytes(...pictures.values());
    await this.#namespace.put(`pictures:${key}`, value, { metadata, expirationTtl: MAX_AGE_SECONDS });
  }

  /** Nothing if there is no recent copy, or if KV fails: the picture can always be rendered anew. */
  async get(key: string, name: string): Promise<Copy | undefined> {
    try {
      const { value, metadata } = await this.#namespace.getWithMetadata<Contents>(`pictures:${key}`, 'arrayBuffer');
      if (!value || metadata?.format !== FORMAT) return undefined;
      const { renderedAt, ranges } = metadata;
      const range = ranges[name];
      const usableUntil = renderedAt + MAX_AGE_SECONDS * 1000;
      if (!range || usableUntil <= Date.now()) return undefined;
      return { bytes: new Uint8Array(value).subarray(...range), renderedAt, usableUntil };
    } catch (thrown) {
      logFailure('picture-copy-unreadable', thrown);
      return undefined;
    }
  }
}
