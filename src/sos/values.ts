import type { Limits } from '../config/limits.ts';
import { type Columns, ColumnsJoiner, concatColumns, release, sortColumns, type TimeWindow } from '../model/columns.ts';
import { derived } from '../model/derived.ts';
import { HOUR, MINUTE } from '../model/durations.ts';
import { tooManyValues, WeirError } from '../model/error.ts';
import type { SourceValues, ValuesRequest } from '../model/series-source.ts';
import { MemoryBudget } from '../upstream/memory-budget.ts';
import { unitChanges } from './answer.ts';
import type { ObservationClient } from './observation-client.ts';
import { Pieces, roughly, spacingOf } from './pieces.ts';
import type { SosProfile } from './profile.ts';
import { looksCapped, saysTooLarge } from './refusals.ts';
import { LIMIT_LASTS, remember } from './series-memory.ts';
import { SeriesQuery } from './series-query.ts';
import { overlap } from './windows.ts';

const MAX_REQUESTS = 500;
const MAX_TIMEOUTS = 3;
/** Where neither the harvest nor an earlier read has seen how dense the values are. */
const USUAL_SPACING = 10 * MINUTE;
/** No server times out because of so few values. */
const FEW_VALUES = 1000;

/** For the pieces that have arrived. Each alone is too small to count among the answers that are being read. */
const budgetOf = derived((limits: Limits) => new MemoryBudget(limits));

/** Every value in a window, in as many requests as the server's limits make necessary. */
export function readValues(observations: ObservationClient, request: ValuesRequest<SosProfile>): Promise<SourceValues> {
  return new WindowRead(observations, request).run();
}

class WindowRead {
  readonly #observations: ObservationClient;
  readonly #request: ValuesRequest<SosProfile>;
  readonly #query: SeriesQuery;
  /** The newest first. */
  readonly #parts: Columns[] = [];
  #uom: string | undefined;
  #total = 0;
  #timeouts = 0;
  #suspectedCap: number | undefined;

  constructor(observations: ObservationClient, request: ValuesRequest<SosProfile>) {
    this.#observations = observations;
    this.#request = request;
    this.#query = new SeriesQuery(observations, request);
  }

  async run(): Promise<SourceValues> {
    const { window, keep } = this.#request;
    const { learnt } = this.#query;
    const pieces = await this.#pieces();
    let [readFrom, hasShrunk] = [window.end + 1, false];
    const { limits } = this.#observations.client.config;
    const reservation = budgetOf(limits).reserve(limits.upstreamTotalSeconds);
    try {
      for (let piece = pieces.next(); piece; piece = pieces.next()) {
        await reservation.hold(this.#total);
        const outcome = await this.#try(piece);
        if ('columns' in outcome) {
          this.#add(outcome.columns);
          pieces.done(piece, outcome.columns);
          readFrom = piece.start;
        } else if (pieces.shrink(piece, outcome.factor)) hasShrunk = true;
        else throw outcome.cause;
      }
      return this.#values();
    } catch (thrown) {
      const isPassing = thrown instanceof WeirError && thrown.status >= 500 && thrown.code !== 'UnreadableResponse';
      if (isPassing && readFrom <= window.end) keep?.({ start: readFrom, end: window.end }, this.#values());
      throw thrown;
    } finally {
      reservation.release();
      // A read that broke off may have seen only a sparse stretch.
      const values = readFrom > window.start ? Math.max(pieces.maxValues ?? 0, FEW_VALUES) : pieces.maxValues;
      if (hasShrunk && values) learnt.limit = { values, until: Date.now() + LIMIT_LASTS };
      remember(this.#request, learnt);
    }
  }

  async #pieces(): Promise<Pieces> {
    const { series, profile } = this.#request;
    const { spacing = profile.spacing ?? USUAL_SPACING, limit } = this.#query.learnt;
    const longest = this.#observations.longestWindow(this.#query.profile);
    const extent = { start: series.extent?.start, end: series.extent?.end ?? Date.now() };
    const window = { ...this.#request.window };
    // The years since a station closed, and the centuries around a series, are not asked for week by week.
    if (window.end - Math.max(window.start, extent.end) > longest * 2) {
      window.end = Math.min(window.end, (await this.#query.latestTime()) ?? window.end);
    }
    const near = { start: extent.start && extent.start - longest, end: Math.max(extent.end, Date.now()) + longest };
    const asked = window.end - window.start > longest * 100 ? overlap(window, near) : window;
    const declared = profile.quirks.maxValues && Math.ceil(profile.quirks.maxValues * 0.8);
    return new Pieces(asked ?? { start: 1, end: 0 }, {
      extent,
      spacing,
      longest,
      maxValues: limit?.values ?? declared,
    });
  }

  /** The piece's values, or by how much it must shrink. */
  async #try(piece: TimeWindow): Promise<{ columns: Columns } | { factor: number; cause: unknown }> {
    try {
      const columns = await this.#read(piece);
      return columns ? { columns } : { factor: 2, cause: this.#tooManyParts() };
    } catch (cause) {
      if (saysTooLarge(cause)) return { factor: 2, cause };
      if (await this.#wasTooSlow(cause, piece)) return { factor: 4, cause };
      throw cause;
    }
  }

  /** Whether a timeout was due to the piece's size: it may hold many values, and a short one is answered at once. */
  async #wasTooSlow(thrown: unknown, piece: TimeWindow): Promise<boolean> {
    if (!(thrown instanceof WeirError) || thrown.status !== 504 || ++this.#timeouts > MAX_TIMEOUTS) return false;
    const { series, profile } = this.#request;
    const { spacing = Math.min(profile.spacing ?? MINUTE, MINUTE) } = this.#query.learnt;
    const filled = overlap(piece, series.extent ?? {});
    if (!filled || filled.end - filled.start < spacing * FEW_VALUES) return false;
    return this.#query.answersPromptly({ start: filled.end - Math.min(HOUR, spacing * 10), end: filled.end });
  }

  /** Nothing if the answer has reached the server's declared limit. */
  async #read(piece: TimeWindow): Promise<Columns | undefined> {
    const { profile, resultTime } = this.#request;
    const parts: Columns[] = [];
    const pending = [piece];
    for (let window = pending.pop(); window; window = pending.pop()) {
      if (this.#query.requests >= MAX_REQUESTS) throw this.#tooManyParts();
      const { found, count } = await this.#query.ask(window);
      if (count >= (profile.quirks.maxValues ?? Number.POSITIVE_INFINITY)) return undefined;
      if (!found?.columns.times.length) continue;
      if (this.#uom && found.uom && found.uom !== this.#uom) throw unitChanges(found.uom, this.#uom);
      this.#uom ??= found.uom;
      parts.push(found.columns);
      if (resultTime !== undefined) continue;
      const rest = unanswered(this.#request, window, found.columns, looksCapped(count) || count === this.#suspectedCap);
      if (rest.length) this.#suspectedCap = count;
      pending.push(...rest);
    }
    return parts.length === 1 ? parts[0] : sortColumns(concatColumns(parts));
  }

  #add(columns: Columns): void {
    const { valuesPerRequest } = this.#observations.client.config.limits;
    const { length } = columns.times;
    if (this.#total + length > valuesPerRequest) throw tooManyValues(valuesPerRequest);
    this.#total += length;
    if (length) this.#parts.push(columns);
    if (length >= 10) this.#query.learnt.spacing = roughly(spacingOf(columns.times) as number);
  }

  #values(): SourceValues {
    const parts = this.#parts;
    if (parts.length === 1) return { columns: parts[0] as Columns, uom: this.#uom };
    // Each part is freed as it is copied, so that a long read is not in memory twice.
    const joiner = new ColumnsJoiner(this.#total);
    for (const part of parts.splice(0).reverse()) {
      joiner.add(part);
      for (const column of [part.times, part.values]) release(column);
    }
    return { columns: joiner.finish(), uom: this.#uom };
  }

  #tooManyParts(): WeirError {
    const { name } = this.#observations.client.upstream;
    const message = `${name}: The server gives too few values at a time for this timespan. Ask for a shorter one.`;
    return new WeirError(502, 'UpstreamTooLarge', message);
  }
}

/**
 * A server that cuts its answers short without a word leaves out one end of the window. That end is asked for
 * separately if a value is known to lie there, or if the answer's length is suspicious and there is room for more.
 */
function unanswered(
  { series, profile }: ValuesRequest<SosProfile>,
  window: TimeWindow,
  { times }: Columns,
  isSuspicious: boolean,
): TimeWindow[] {
  const [first, last] = [times[0] as number, times.at(-1) as number];
  const spacing = (last - first) / Math.max(1, times.length - 1);
  const listedEnd = profile.catalogue === 'GetDataAvailability' && times.length > 1 ? series.extent?.end : undefined;
  const knownTimes = [series.firstValue?.timestamp, series.lastValue?.timestamp, listedEnd];
  const flanks = [
    { start: window.start, end: first - 1 },
    { start: last + 1, end: window.end },
  ];
  return flanks.filter((flank) => {
    if (knownTimes.some((time) => time !== undefined && flank.start <= time && time <= flank.end)) return true;
    const room = overlap(flank, { start: series.extent?.start, end: Math.max(series.extent?.end ?? 0, Date.now()) });
    return isSuspicious && !!room && room.end - room.start + 1 >= spacing;
  });
}
