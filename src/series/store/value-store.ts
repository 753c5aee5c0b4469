import type { CacheSettings } from '../../config/limits.ts';
import { within } from '../../model/async.ts';
import type { Columns, TimeWindow } from '../../model/columns.ts';
import { tooManyValues, WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import type { SeriesEnds, SeriesRequest, SourceValues } from '../../model/series-source.ts';
import { FEW_VALUES } from '../../upstream/memory-budget.ts';
import { fetchFirstLast, fetchValues, inOrder } from '../sources/fetch.ts';
import type { RegisteredSource } from '../sources/registry.ts';
import { ChunkTable, type Parts } from './chunks.ts';
import { freshnessOf, gapsIn, joinGaps, overlaps, type Range, withRange } from './ranges.ts';

/** A store in any other format is emptied, and fills again. */
const STORE_FORMAT = 2;
/** A window that ends now is fetched well past now, so that the same question is still covered a moment later. */
const LOOK_AHEAD_MILLISECONDS = 86_400_000;
const MAX_FETCHES_PER_READ = 3;

interface StoreState {
  format: number;
  fingerprint: string;
  /** A purge after this time empties the store. */
  createdAt: number;
  usedAt: number;
  ranges: Range[];
  uom?: string | undefined;
  /** The time of the latest number that was ever fetched, apart from those in the future. */
  lastNumberAt?: number | undefined;
  /** What the source has learnt of this series. */
  memory?: unknown;
  ends?: { value: SeriesEnds; fetchedAt: number } | undefined;
}

export interface StoreRequest extends SeriesRequest {
  serviceId: string;
  /** When the service was last purged. */
  purgedAt: number;
  /** How long to wait for the source when there are older values to give. Default: until it answers or fails. */
  patienceMilliseconds?: number | undefined;
  /** A fetch that reaches the window's end goes on to this time, for a window whose end moves. */
  fetchUntil?: number | undefined;
}

/** What a store holds of a window, for a caller that does not yet know the series' service. */
export interface Held extends SourceValues, Pick<StoreState, 'fingerprint' | 'createdAt' | 'ranges'> {}

export interface Stored<T> {
  value: T;
  freshUntil: number;
  /** The source was asked. */
  fetched: boolean;
  /** Set if the source failed or is slow, and this is what it said before: the cause. */
  stale?: string | undefined;
}

interface Taken<T> {
  columns: T;
  uom: string | undefined;
}

export interface StoreDependencies {
  sourceOf(serviceId: string): RegisteredSource;
  cache: CacheSettings;
  maxValues: number;
}

/** One series' values, and the ranges that they cover. It lives in a Durable Object, where promises can be shared. */
export class SeriesStore {
  readonly chunks: ChunkTable;
  readonly #storage: DurableObjectStorage;
  readonly #dependencies: StoreDependencies;
  readonly #flights = new Set<TimeWindow & { done: Promise<void> }>();
  #firstLastFetch: Promise<SeriesEnds> | undefined;
  #state: StoreState | undefined;

  constructor(storage: DurableObjectStorage, dependencies: StoreDependencies) {
    this.#storage = storage;
    this.#dependencies = dependencies;
    this.chunks = new ChunkTable(storage.sql);
    this.#state = storage.kv.get('state');
  }

  /** Every value in the window: fresh, or marked stale, or an error. */
  values(request: StoreRequest, window: TimeWindow): Promise<Stored<SourceValues>> {
    return this.#covered(request, window, () => this.chunks.read(window, this.#dependencies.maxValues));
  }

  /** The same, but many values come in parts, so that they are never in this object's memory together. */
  valuesOrParts(request: StoreRequest, window: TimeWindow): Promise<Stored<Taken<Columns | Parts>>> {
    const { maxValues } = this.#dependencies;
    return this.#covered(
      request,
      window,
      () => this.chunks.read(window, Math.min(FEW_VALUES, maxValues)) ?? this.#parts(window),
    );
  }

  /** Never asks the source. Gives nothing unless the window starts with fresh values, and they are few. */
  held(window: TimeWindow): Held | undefined {
    const state = this.#state;
    if (state?.format !== STORE_FORMAT) return undefined;
    const ranges = state.ranges.filter((range) => overlaps(range, window));
    if (freshnessOf(ranges, window, this.#dependencies.cache).gaps[0]?.start === window.start) return undefined;
    this.#noteUse(state);
    const columns = this.chunks.read(window, FEW_VALUES);
    return columns && { columns, uom: state.uom, fingerprint: state.fingerprint, createdAt: state.createdAt, ranges };
  }

  /** Fetches what is past half its age, so that the next read finds it fresh. */
  async revalidate(request: StoreRequest, window: TimeWindow): Promise<void> {
    const { ageing } = freshnessOf(this.#open(request).ranges, window, this.#dependencies.cache);
    // A failure is logged where it happens.
    await this.#fill(request, window, ageing).catch(() => undefined);
  }

  /** What is stored, whatever its age. */
  holdings(request: StoreRequest): Pick<StoreState, 'ranges' | 'uom'> {
    return this.#open(request);
  }

  /** Fetches all of the window, apart from what is being fetched already. */
  async fetch(request: StoreRequest, window: TimeWindow): Promise<void> {
    await this.#fill(request, window, [window]);
  }

  #parts(window: TimeWindow): Parts | undefined {
    const { counts, read } = this.chunks.parts(window);
    if (counts.reduce((sum, count) => sum + count, 0) > this.#dependencies.maxValues) return undefined;
    const uom = this.#state?.uom;
    const readInUnit = (index: number): Columns => {
      if (this.#state?.uom !== uom) throw new Error('The unit changed while the values were sent.');
      return read(index);
    };
    return { counts, read: readInUnit };
  }

  /** Fetches what the window lacks. `take` then gives its values, or nothing if they are too many. */
  async #covered<T>(request: StoreRequest, window: TimeWindow, take: () => T | undefined): Promise<Stored<Taken<T>>> {
    const isCovered = (): boolean => !gapsIn(window, this.#state?.ranges ?? []).length;
    const { cache } = this.#dependencies;
    const { gaps } = freshnessOf(this.#open(request).ranges, window, cache);
    const filling = this.#fill(request, window, gaps);
    void this.revalidate(request, window);
    let stale: string | undefined;
    try {
      if (gaps.length) await patiently(filling, isCovered() ? request : {});
      // A purge or a change of unit has emptied the store meanwhile. One fetch of everything cannot be mixed.
      if (!isCovered()) await this.#fetch(request, window);
    } catch (thrown) {
      if (WeirError.from(thrown).status < 500 || !isCovered()) throw thrown;
      stale = WeirError.from(thrown).message;
    }
    if (!isCovered()) {
      throw new WeirError(503, 'SeriesChanged', 'The series changed while it was read.', { retryAfterSeconds: 1 });
    }
    const { ranges, uom } = this.#state as StoreState;
    const columns = take();
    if (!columns) throw tooManyValues(this.#dependencies.maxValues);
    const { freshUntil } = freshnessOf(ranges, window, cache);
    return { value: { columns, uom }, freshUntil, fetched: gaps.length > 0, stale };
  }

  /** A first value hardly ever changes, so one that was found is given whatever its age. */
  async firstValue(request: StoreRequest): Promise<Stored<SeriesEnds>> {
    const known = this.#open(request).ends;
    const freshUntil = (known?.fetchedAt ?? 0) + this.#dependencies.cache.historySeconds * 1000;
    if (!known || (!known.value.firstValue && freshUntil <= Date.now())) return this.ends(request);
    return { value: known.value, freshUntil: Number.POSITIVE_INFINITY, fetched: false };
  }

  async ends(request: StoreRequest): Promise<Stored<SeriesEnds>> {
    const state = this.#open(request);
    const maxAge = this.#dependencies.cache.recentSeconds * 1000;
    const known = state.ends;
    if (known && known.fetchedAt + maxAge > Date.now()) {
      return { value: known.value, freshUntil: known.fetchedAt + maxAge, fetched: false };
    }
    this.#firstLastFetch ??= this.#ask(request, (registered) => fetchFirstLast(registered.source, request))
      .then((found) => {
        // A first value that is only handed back would, if kept, undo that of the next harvest.
        const value = found.firstValue === request.series.firstValue ? { ...found, firstValue: undefined } : found;
        state.ends = { value, fetchedAt: Date.now() };
        if (state === this.#state) this.#save();
        return value;
      })
      .finally(() => {
        this.#firstLastFetch = undefined;
      });
    try {
      const value = await patiently(this.#firstLastFetch, known || request.series.lastValue ? request : {});
      return { value, freshUntil: Date.now() + maxAge, fetched: true };
    } catch (thrown) {
      return { value: known?.value ?? {}, freshUntil: 0, fetched: true, stale: WeirError.from(thrown).message };
    }
  }

  async purge(): Promise<void> {
    this.#state = undefined;
    this.#flights.clear();
    await this.#storage.deleteAll();
  }

  /** Deletes a series that nobody asks for. */
  async alarm(): Promise<void> {
    const deleteAt = (this.#state?.usedAt ?? 0) + this.#dependencies.cache.unusedSeconds * 1000;
    await (deleteAt <= Date.now() ? this.purge() : this.#storage.setAlarm(deleteAt));
  }

  #open({ serviceId, purgedAt }: StoreRequest): StoreState {
    const { fingerprint } = this.#dependencies.sourceOf(serviceId);
    const now = Date.now();
    let state = this.#state;
    if (state?.format !== STORE_FORMAT || state.fingerprint !== fingerprint || state.createdAt < purgedAt) {
      state = { format: STORE_FORMAT, fingerprint, createdAt: Math.max(now, purgedAt), usedAt: 0, ranges: [] };
      this.#state = state;
      this.#flights.clear();
      this.chunks.reset();
    }
    this.#noteUse(state);
    return state;
  }

  /** Writes cost more than reads, so use is noted only now and then. */
  #noteUse(state: StoreState): void {
    const unusedMilliseconds = this.#dependencies.cache.unusedSeconds * 1000;
    if (Date.now() - state.usedAt <= unusedMilliseconds / 30) return;
    state.usedAt = Date.now();
    this.#save();
    void this.#storage.setAlarm(state.usedAt + unusedMilliseconds);
  }

  #save(): void {
    this.#storage.kv.put('state', this.#state);
  }

  /** Joins the fetches that are under way, and starts others for the rest. */
  #fill(request: StoreRequest, window: TimeWindow, gaps: TimeWindow[]): Promise<unknown[]> {
    const now = Date.now();
    const unclaimed = gaps.flatMap((gap) => gapsIn(gap, [...this.#flights]));
    for (const gap of joinGaps(unclaimed, MAX_FETCHES_PER_READ)) {
      const end = gap.end === window.end ? Math.max(gap.end, request.fetchUntil ?? gap.end) : gap.end;
      const endsNow = Math.abs(end - now) < LOOK_AHEAD_MILLISECONDS / 24 && gap.end === gaps.at(-1)?.end;
      const asked = { start: gap.start, end: endsNow ? now + LOOK_AHEAD_MILLISECONDS : end };
      const flight = { ...asked, done: this.#fetch(request, asked).finally(() => this.#flights.delete(flight)) };
      this.#flights.add(flight);
    }
    const needed = [...this.#flights].filter((flight) => gaps.some((gap) => overlaps(gap, flight)));
    return Promise.all(needed.map(({ done }) => done));
  }

  async #ask<T>({ serviceId }: StoreRequest, call: (source: RegisteredSource) => Promise<T>): Promise<T> {
    try {
      return await call(this.#dependencies.sourceOf(serviceId));
    } catch (thrown) {
      logFailure('source-failed', thrown, { service: serviceId });
      throw thrown;
    }
  }

  async #fetch(request: StoreRequest, window: TimeWindow): Promise<void> {
    const state = this.#open(request);
    const { series, profile } = request;
    const remember = (learnt: unknown): void => {
      state.memory = learnt;
      if (state === this.#state) this.#save();
    };
    const values = await this.#ask(request, ({ source }) =>
      fetchValues(source, {
        series,
        profile,
        window,
        memory: { known: state.memory, remember },
        keep: (part, found) => this.#keep(state, request, part, inOrder(found, part, source)),
      }),
    );
    this.#keep(state, request, window, values);
  }

  #keep(state: StoreState, request: StoreRequest, window: TimeWindow, { columns, uom }: SourceValues): void {
    if (state !== this.#state) return;
    try {
      this.#storage.transactionSync(() => {
        if (uom !== undefined && columns.times.length) this.#setUnit(state, uom);
        this.chunks.replace(window, columns);
        this.#cover(state, request, window, columns);
        this.#save();
      });
    } catch (thrown) {
      // The database was rolled back; what is in memory must not claim more than it holds.
      this.#state = this.#storage.kv.get('state');
      throw thrown;
    }
  }

  #setUnit(state: StoreState, uom: string): void {
    if (state.uom !== undefined && state.uom !== uom) {
      this.chunks.reset();
      state.ranges = [];
    }
    state.uom = uom;
  }

  #cover(state: StoreState, { series }: StoreRequest, window: TimeWindow, { times, values }: Columns): void {
    const { recentSpanSeconds, historySeconds } = this.#dependencies.cache;
    const fetchedAt = Date.now();
    // Not the extent: it may be that of a whole offering, whose other loggers have delivered since.
    // Nor a time in the future, which may come from a wrong clock.
    const known = [
      state.lastNumberAt,
      times[values.findLastIndex((value, at) => !Number.isNaN(value) && (times[at] as number) <= fetchedAt)],
      series.lastValue?.value === null ? undefined : series.lastValue?.timestamp,
    ].filter((time): time is number => time !== undefined && time <= fetchedAt);
    state.lastNumberAt = known.length ? Math.max(...known) : undefined;
    const recentFrom = Math.min(state.lastNumberAt ?? window.start, fetchedAt - Math.round(recentSpanSeconds * 1000));
    const parts: Range[] = [
      { start: window.start, end: Math.min(window.end, recentFrom - 1), fetchedAt, recent: false },
      { start: Math.max(window.start, recentFrom), end: window.end, fetchedAt, recent: true },
    ];
    for (const part of parts) {
      if (part.start <= part.end) state.ranges = withRange(state.ranges, part, (historySeconds * 1000) / 20);
    }
  }
}

/** Throws once the patience is used up. The fetch goes on, and its answer is stored for the next reader. */
async function patiently<T extends object>(
  fetching: Promise<T>,
  { patienceMilliseconds }: Pick<StoreRequest, 'patienceMilliseconds'>,
): Promise<T> {
  const answer = await (patienceMilliseconds === undefined ? fetching : within(patienceMilliseconds, fetching));
  if (!answer) throw new WeirError(504, 'UpstreamTimeout', 'The server has not answered yet.');
  return answer;
}
