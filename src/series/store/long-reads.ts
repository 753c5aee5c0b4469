import { marginsOf } from '../../analysis/counted.ts';
import type { CacheSettings } from '../../config/limits.ts';
import { within } from '../../model/async.ts';
import { clipColumns, concatColumns, type TimeWindow } from '../../model/columns.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../model/durations.ts';
import { quote, WeirError } from '../../model/error.ts';
import { clamp } from '../../model/numbers.ts';
import { type Condensed, condense, type LongRead } from './condense.ts';
import { freshnessOf, gapsIn } from './ranges.ts';
import { SummarisedChunk } from './summaries.ts';
import type { SeriesStore, Stored, StoreRequest } from './value-store.ts';

const FIRST_SLICE = 31 * DAY;
const VALUES_PER_SLICE = 100_000;
/** A client with no older answer to fall back on waits this many times `cache.patienceSeconds`. */
const FIRST_READ_PATIENCE = 5;

export interface LongAnswer {
  condensed: Condensed | undefined;
  uom: string | undefined;
}

/** Spans with more values than one request may read. They are fetched a slice at a time, and reduced where they lie. */
export class LongReads {
  readonly #store: SeriesStore;
  readonly #cache: CacheSettings;
  /** One after the other, so that a long read takes a single one of the server's connections. */
  #fills: { window: TimeWindow; done: Promise<true> }[] = [];
  /** Why the last fill failed, if it did so after its client had gone. */
  #failure: { error: unknown; at: number } | undefined;

  constructor(store: SeriesStore, cache: CacheSettings) {
    this.#store = store;
    this.#cache = cache;
  }

  async read(request: StoreRequest, asked: LongRead): Promise<Stored<LongAnswer>> {
    const { window, recent, settings } = asked;
    let stored = { start: window.start, end: recent ? recent.start - 1 : window.end };
    const chunksOf = (span: TimeWindow): SummarisedChunk[] => {
      const chunks = this.#store.chunks.list(span);
      return chunks.map((_, index) => new SummarisedChunk(this.#store.chunks, chunks, index, settings));
    };
    let state = await this.#cover(request, stored);
    const [first, ...others] = asked.byPeriod ? chunksOf(stored) : [];
    if (first) {
      const edges = [first, ...others.slice(-1)].map((chunk) => clipColumns(chunk.values(), stored));
      const { before, after } = marginsOf(concatColumns(edges), window);
      if (before || (after && !recent)) {
        stored = { start: before?.start ?? stored.start, end: (!recent && after?.end) || stored.end };
        const wider = await this.#cover(request, stored);
        state = { fetched: state.fetched || wider.fetched, stale: wider.stale };
      }
    }
    const { ranges, uom } = this.#store.holdings(request);
    if (gapsIn(stored, ranges).length) {
      throw new WeirError(503, 'SeriesChanged', 'The series changed while it was read.', { retryAfterSeconds: 1 });
    }
    const condensed = condense(chunksOf(stored), stored, asked);
    return { ...state, value: { condensed, uom }, freshUntil: freshnessOf(ranges, stored, this.#cache).freshUntil };
  }

  /** Returns once all of the window is stored, fresh or else marked stale. */
  async #cover(request: StoreRequest, window: TimeWindow): Promise<Pick<Stored<never>, 'fetched' | 'stale'>> {
    const lacking = (): TimeWindow[] => gapsIn(window, this.#store.holdings(request).ranges);
    const { gaps, ageing } = freshnessOf(this.#store.holdings(request).ranges, window, this.#cache);
    const patience = request.patienceMilliseconds ?? Infinity;
    const longest = lacking().length ? FIRST_READ_PATIENCE * this.#cache.patienceSeconds * SECOND : 0;
    try {
      // A server that takes longer to fail than clients wait would otherwise seem to be answering for ever.
      const failure = gaps.length ? this.#failure : undefined;
      this.#failure = undefined;
      if (failure && failure.at > Date.now() - MINUTE) throw failure.error;
      const filling = ageing.length ? this.#fill(request, window) : undefined;
      if (!filling || !gaps.length) return { fetched: false };
      if (await within(Math.min(Math.max(patience, longest), HOUR), filling)) return { fetched: true };
    } catch (thrown) {
      this.#failure = undefined;
      if (WeirError.from(thrown).status < 500 || lacking().length) throw thrown;
      return { fetched: true, stale: WeirError.from(thrown).message };
    }
    if (lacking().length) throw stillReading(request, window, lacking());
    return { fetched: true, stale: 'The server has not answered yet.' };
  }

  /** Goes on after its client has gone. What it has fetched is stored, so after a restart the next request resumes it. */
  #fill(request: StoreRequest, window: TimeWindow): Promise<true> {
    const same = this.#fills.find((fill) => !gapsIn(window, [fill.window]).length);
    if (same) return same.done;
    const run = (): Promise<true> => this.#fetchSlices(request, window);
    const fill = { window, done: this.#fills.at(-1)?.done.then(run, run) ?? run() };
    this.#fills.push(fill);
    void fill.done
      .catch((error) => {
        this.#failure = { error, at: Date.now() };
      })
      .finally(() => this.#fills.shift());
    return fill.done;
  }

  /** From the latest values back, in slices that follow the series' density. */
  async #fetchSlices(request: StoreRequest, window: TimeWindow): Promise<true> {
    const life = lifeOf(request, window);
    let length = FIRST_SLICE;
    let unit: string | undefined;
    for (const gap of freshnessOf(this.#store.holdings(request).ranges, window, this.#cache).ageing.reverse()) {
      for (let end = gap.end; end >= gap.start; ) {
        // The time before and after the series' life is most likely empty, and goes with the slice beside it.
        const wanted = Math.min(end, life.end) - length + 1;
        const slice = {
          start: wanted <= life.start && length >= FIRST_SLICE ? gap.start : Math.max(gap.start, wanted),
          end,
        };
        try {
          await this.#store.fetch(request, slice);
        } catch (thrown) {
          if (WeirError.from(thrown).code !== 'TooManyValues' || length < HOUR) throw thrown;
          length = Math.ceil(Math.min(length, FIRST_SLICE) / 4);
          // The catalogue may have the series end too early.
          life.end = Math.max(life.end, Math.min(end, Date.now()));
          continue;
        }
        const count = this.#store.chunks.list(slice).reduce((sum, chunk) => sum + chunk.count, 0);
        const { uom } = this.#store.holdings(request);
        if (count && unit !== undefined && uom !== unit) {
          throw new WeirError(502, 'UnitChanged', `The unit changes within the timespan, to ${quote(unit)}.`);
        }
        if (count) unit = uom;
        length = Math.ceil(length * clamp(VALUES_PER_SLICE / count, 0.25, 4));
        end = slice.start - 1;
      }
    }
    return true;
  }
}

/** The part of the window in which values are expected. */
function lifeOf({ series: { extent } }: StoreRequest, { start, end }: TimeWindow): TimeWindow {
  const first = clamp(extent?.start ?? start, start, end);
  return { start: first, end: clamp(extent?.end ?? Date.now(), first, end) };
}

function stillReading(request: StoreRequest, window: TimeWindow, lacking: TimeWindow[]): WeirError {
  const { start, end } = lifeOf(request, window);
  const rest = lacking.reduce((sum, gap) => sum + Math.max(0, Math.min(gap.end, end) - Math.max(gap.start, start)), 0);
  const percent = Math.min(99, Math.floor(100 * (1 - rest / (end + 1 - start))));
  const message = `The values of this timespan are still being read from the server: ${percent}% are done.`;
  return new WeirError(503, 'StillReading', message, { retryAfterSeconds: 2, done: percent / 100 });
}
