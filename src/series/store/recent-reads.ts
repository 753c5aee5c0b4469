import { LRUCache } from 'lru-cache';
import { clipColumns, type TimeWindow } from '../../model/columns.ts';
import { MEGABYTE } from '../../model/numbers.ts';
import type { SourceValues } from '../../model/series-source.ts';
import type { Stored } from './value-store.ts';

const MAX_BYTES = 8 * MEGABYTE;
/** How long a purge may take to reach another isolate. */
const MAX_AGE_MILLISECONDS = 60_000;

interface Read {
  window: TimeWindow;
  stored: Stored<SourceValues>;
  keepUntil: number;
}

/** The last window read of each series, in this isolate: zooming into it needs no call to the store. */
export class RecentReads {
  readonly #reads = new LRUCache<string, Read>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ stored }) => 1024 + 2 * stored.value.columns.times.byteLength,
  });

  get(seriesId: string, window: TimeWindow): Stored<SourceValues> | undefined {
    const read = this.#reads.get(seriesId);
    if (!read || read.keepUntil <= Date.now() || window.start < read.window.start || window.end > read.window.end) {
      return undefined;
    }
    const { columns, uom } = read.stored.value;
    return { ...read.stored, fetched: false, value: { columns: clipColumns(columns, window), uom } };
  }

  set(seriesId: string, window: TimeWindow, stored: Stored<SourceValues>): void {
    const keepUntil = Math.min(stored.freshUntil, Date.now() + MAX_AGE_MILLISECONDS);
    if (!stored.stale) this.#reads.set(seriesId, { window, stored, keepUntil });
  }

  clear(): void {
    this.#reads.clear();
  }
}
