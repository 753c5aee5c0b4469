import { clipColumns, concatColumns, type TimeWindow } from '../../model/columns.ts';
import { tooManyValues } from '../../model/error.ts';
import type { SourceValues } from '../../model/series-source.ts';
import type { Trace } from '../../model/trace.ts';
import type { Series } from '../catalogue.ts';
import { isFollowed } from '../follow/follower.ts';
import type { Tail } from '../follow/tail-window.ts';
import { TAIL_MILLISECONDS } from '../follow/update.ts';
import type { SeriesRepository } from '../repository.ts';
import type { SeriesRecord } from '../service-host.ts';
import { type RegisteredSource, sourceOf } from '../sources/registry.ts';
import type { Neighbours } from '../store/neighbours.ts';
import { freshnessOf } from '../store/ranges.ts';
import { receive } from '../store/transport.ts';
import type { Held, Stored } from '../store/value-store.ts';
import type { StoreClient } from './store-client.ts';

/** What a series' service and its store have of a window. Both are asked at once, and neither asks the source for it. */
export interface Holdings {
  record: Promise<SeriesRecord | undefined>;
  held: Promise<Held | undefined> | undefined;
}

const keyOf = (id: string, { start, end }: TimeWindow): string => `${id} ${start} ${end}`;

/** Joins a window's values: the recent ones from the follower, if it has them, and the rest from the value store. */
export class WindowReader {
  readonly #repository: SeriesRepository;
  readonly #trace: Trace;
  readonly #stores: StoreClient;
  readonly #holdings = new Map<string, Holdings>();
  /** The values that came from a store, and so take new memory. */
  #valuesReceived = 0;

  constructor(repository: SeriesRepository, trace: Trace, stores: StoreClient) {
    this.#repository = repository;
    this.#trace = trace;
    this.#stores = stores;
  }

  /** For a series that is still being looked up. */
  expect(id: string, window: TimeWindow, record: Holdings['record']): void {
    const candidates = [...this.#repository.dependencies.sources.values()];
    this.#holdings.set(keyOf(id, window), { record, held: this.#askStore(id, window, candidates) });
  }

  async values(series: Series, window: TimeWindow): Promise<Stored<SourceValues>> {
    const { recentReads } = this.#repository;
    const recent = recentReads.get(series.id, window);
    if (recent) return recent;
    const holdings = await this.#holdingsOf(series, window);
    const read = await this.#joined(series, window, await this.#trace.timed('store', holdings.record), holdings.held);
    // The record is kept for the neighbours.
    holdings.held = undefined;
    recentReads.set(series.id, window, read);
    return read;
  }

  async neighbours(series: Series, window: TimeWindow): Promise<Stored<Neighbours>> {
    const tail = (await (await this.#holdingsOf(series, window, false)).record)?.tail;
    const fromTail = tail && { ...tailState(tail), value: { before: tail.before, after: tail.after } };
    if (fromTail?.value.before) return fromTail;
    const searched = { start: Math.min(window.start, tail?.start ?? Infinity), end: window.end };
    const wanted = { before: true, after: !tail };
    const found = await this.#stores.call(series, (store, request) => store.neighbours(request, searched, wanted));
    return fromTail ? together(fromTail, found, { before: found.value.before, after: tail.after }) : found;
  }

  async #holdingsOf(series: Series, window: TimeWindow, wantsValues = true): Promise<Holdings> {
    const known = this.#holdings.get(keyOf(series.id, window));
    if (known) return known;
    const { sources, cache } = this.#repository.dependencies;
    const registered = sourceOf(sources, series.service.id);
    if (!isFollowed({ registered, cache })) return { record: Promise.resolve(undefined), held: undefined };
    await this.#trace.admit('data');
    const request = { window, patienceMilliseconds: this.#stores.patienceMilliseconds() };
    const holdings = {
      record: this.#repository.record(series.service.id, series.id, request),
      held: wantsValues ? this.#askStore(series.id, window, [registered]) : undefined,
    };
    this.#holdings.set(keyOf(series.id, window), holdings);
    return holdings;
  }

  /** `candidates` are the services that the series may belong to. */
  #askStore(id: string, window: TimeWindow, candidates: RegisteredSource[]): Holdings['held'] {
    const [first] = candidates;
    // A store stays where its first call put it.
    if (!first || candidates.some(({ locationHint }) => locationHint !== first.locationHint)) return undefined;
    const isInTail = window.start >= Date.now() - TAIL_MILLISECONDS;
    if (isInTail && candidates.every(({ follow }) => follow === 'all')) return undefined;
    const store = this.#repository.dependencies.store(id, first.source.id);
    return store.held(window).catch(() => undefined);
  }

  async #joined(
    series: Series,
    window: TimeWindow,
    record: SeriesRecord | undefined,
    held: Holdings['held'],
  ): Promise<Stored<SourceValues>> {
    const context = this.#repository.contextOf(series);
    context.purgedAt = Math.max(context.purgedAt, record?.harvest.purgedAt ?? 0);
    const tail = record?.tail;
    const recent = tail && { ...tailState(tail), value: { columns: tail.columns, uom: tail.uom } };
    if (recent && tail.start <= window.start) return recent;

    const rest = { start: window.start, end: tail ? tail.start - 1 : window.end };
    const older =
      this.#ifFresh(series, rest, window.end, await held) ?? (await this.#fromStore(series, rest, window.end));
    if (!recent) return older;
    const parts = [older.value, recent.value].filter(({ columns }) => columns.times.length);
    const [uom, otherUom] = new Set(parts.flatMap((part) => part.uom ?? []));
    // One fetch of it all tells whether the unit changes within the window.
    if (otherUom !== undefined) return this.#fromStore(series, window, window.end);
    const columns = parts.length === 1 ? parts[0]?.columns : undefined;
    return together(older, recent, { columns: columns ?? concatColumns(parts.map((part) => part.columns)), uom });
  }

  #ifFresh(
    series: Series,
    window: TimeWindow,
    fetchUntil: number,
    held: Held | undefined,
  ): Stored<SourceValues> | undefined {
    const { sources, cache, store, background } = this.#repository.dependencies;
    if (held?.fingerprint !== sourceOf(sources, series.service.id).fingerprint) return undefined;
    const { gaps, ageing, freshUntil } = freshnessOf(held.ranges, window, cache);
    if (gaps.length || held.createdAt < this.#repository.contextOf(series).purgedAt) return undefined;
    if (ageing.length) {
      const request = { ...this.#stores.requestFor(series), fetchUntil };
      // If the store cannot be reached, the next read tries again.
      background(
        store(series.id, series.service.id)
          .revalidate(request, window)
          .catch(() => undefined),
      );
    }
    return { value: { columns: clipColumns(held.columns, window), uom: held.uom }, freshUntil, fetched: false };
  }

  #fromStore(series: Series, window: TimeWindow, fetchUntil: number): Promise<Stored<SourceValues>> {
    const { maxValues } = this.#repository.dependencies;
    let counted = 0;
    const reserveMemory = (count: number): Promise<void> => {
      // A second attempt takes the place of the first.
      this.#valuesReceived += count - counted;
      counted = count;
      if (this.#valuesReceived > maxValues) throw tooManyValues(maxValues);
      return this.#trace.hold(this.#valuesReceived);
    };
    return this.#stores.call(series, async (store, request) =>
      receive(await store.values({ ...request, fetchUntil }, window), reserveMemory),
    );
  }
}

function tailState({ freshUntil, stale }: Tail): Omit<Stored<never>, 'value'> {
  return { freshUntil, stale, fetched: false };
}

function together<T>(a: Stored<unknown>, b: Stored<unknown>, value: T): Stored<T> {
  const freshUntil = Math.min(a.freshUntil, b.freshUntil);
  return { value, freshUntil, fetched: a.fetched || b.fetched, stale: a.stale ?? b.stale };
}
