import { type Aggregates, type Aggregation, aggregatesOf, talliesFor } from '../../analysis/aggregate.ts';
import { calendar } from '../../analysis/calendar.ts';
import { countedIn } from '../../analysis/counted.ts';
import { someFlagged } from '../../analysis/flags.ts';
import { bucketsFor, extremes, thinned } from '../../analysis/minmax.ts';
import { Tallies } from '../../analysis/tallies.ts';
import { type Columns, clipColumns, concatColumns, NO_COLUMNS, release, type TimeWindow } from '../../model/columns.ts';
import { DAY, HOUR } from '../../model/durations.ts';
import { invalidParameter } from '../../model/error.ts';
import { FEW_VALUES } from '../../upstream/memory-budget.ts';
import type { ValueSettings } from '../value-settings.ts';
import type { Chunk } from './chunks.ts';
import type { SummarisedChunk } from './summaries.ts';

/** Of aggregates or of points. More would not fit the memory of a store, nor one call's answer. */
const MAX_RESULTS = 131_072;

/** What is wanted of a long span's values. */
export interface Condensing {
  window: TimeWindow;
  /** Values for periods are chosen by where their periods lie, rather than by their timestamps. */
  byPeriod: boolean;
  aggregation?: Aggregation | undefined;
  /** That of `minmax`. */
  threshold?: number | undefined;
  wantsFlagged?: boolean | undefined;
  wantsFigures?: boolean | undefined;
}

export interface LongRead extends Condensing {
  settings: ValueSettings;
  /** The values from this time on, which the caller has from the follower. */
  recent?: { start: number; columns: Columns } | undefined;
}

/** Has what was asked for. */
export interface Condensed {
  aggregates?: Aggregates | undefined;
  extremes?: Columns | undefined;
  /** The first value of each day with each flag. */
  flagged?: Columns | undefined;
  figures?: { count: number; mean: number } | undefined;
}

/** Values at the span's edges, or a chunk that lies well within it. */
type Part = Columns | SummarisedChunk;

/**
 * Gives the same as `aggregate` and `minmax` would on all values, with one chunk in memory at a time. Chunks may
 * reach beyond `stored`. Gives nothing if the values are few enough to be read as they are.
 */
export function condense(chunks: SummarisedChunk[], stored: TimeWindow, asked: LongRead): Condensed | undefined {
  const { isDirection } = asked.settings;
  const parts = partsOf(chunks, stored, asked);
  const count = parts.reduce((sum, part) => sum + ('chunk' in part ? part.chunk.count : part.times.length), 0);
  if (count <= Math.max(FEW_VALUES, asked.aggregation ? 0 : (asked.threshold ?? 0))) return undefined;

  const condensed: Condensed = {};
  if (asked.aggregation) {
    const aggregation = { ...asked.aggregation, isDirection };
    condensed.aggregates = aggregatesOf(tally(parts, talliesFor(aggregation), isDirection), aggregation);
  }
  if (asked.threshold) condensed.extremes = extremesOf(parts, Math.min(asked.threshold, MAX_RESULTS));
  if (asked.wantsFlagged) {
    const pick = (columns: Columns): Columns => someFlagged(columns, DAY);
    condensed.flagged = concatColumns(
      parts.map((part) => ('chunk' in part ? part.picked('flagged', pick) : pick(part))),
    );
  }
  if (asked.wantsFigures) {
    const allTime = new Tallies(() => ({ start: -Infinity, next: Infinity }), isDirection);
    const { totals, resultant } = tally(parts, allTime, isDirection).at(0);
    condensed.figures = { count: totals.count, mean: isDirection ? resultant.mean() : totals.statistic('mean') };
  }
  return condensed;
}

function partsOf(chunks: SummarisedChunk[], stored: TimeWindow, { window, byPeriod, recent }: LongRead): Part[] {
  const select = (columns: Columns): Columns => (byPeriod ? countedIn : clipColumns)(columns, window);
  // A value that is stamped further inside than the longest period at the edges also counts inside.
  const spans = byPeriod ? [chunks[0], chunks.at(-1)].flatMap((edge) => edge?.values().spans ?? []) : [];
  const lengths = spans.map((all) =>
    all.reduce((most, span) => (Number.isFinite(span) ? Math.max(most, Math.abs(span)) : most), 0),
  );
  const reach = Math.max(0, ...lengths);
  const isInside = ({ first, last }: Chunk): boolean =>
    first - reach >= window.start && last + reach <= window.end && last <= stored.end;
  const parts = chunks.map((part) => (isInside(part.chunk) ? part : select(clipColumns(part.values(), stored))));
  return [...parts, select(recent?.columns ?? NO_COLUMNS)].filter((part) => 'chunk' in part || part.times.length);
}

/** Takes the coarsest summary of each chunk that no interval's edge cuts, and else its values. */
function tally(parts: Part[], tallies: Tallies, isDirection: boolean): Tallies {
  for (const part of parts) {
    if (!('chunk' in part)) tallies.addValues(part);
    else if (![DAY, HOUR].some((step) => part.isDense(step) && addSummary(tallies, part, step, isDirection))) {
      const columns = part.values();
      tallies.addValues(columns);
      release(columns.times);
    }
    if (tallies.length <= MAX_RESULTS) continue;
    throw invalidParameter('interval', `The timespan has more than the limit of ${MAX_RESULTS} intervals.`, [
      'Ask for a longer interval, or for a shorter timespan.',
    ]);
  }
  return tallies;
}

function addSummary(tallies: Tallies, part: SummarisedChunk, step: number, isDirection: boolean): boolean {
  const rows = part.numbers(`tallies ${step}`, (all) =>
    new Tallies(calendar(step === DAY ? 'byDay' : 'byHour', 'UTC'), isDirection).addValues(all).rows(),
  );
  const isAdded = tallies.addRows(rows);
  release(rows);
  return isAdded;
}

function extremesOf(parts: Part[], threshold: number): Columns {
  const [first, last] = [parts[0] as Part, parts.at(-1) as Part];
  const start = 'chunk' in first ? first.chunk.first : (first.times[0] as number);
  const end = 'chunk' in last ? last.chunk.last : (last.times.at(-1) as number);
  const buckets = bucketsFor({ start, end }, threshold);
  const { step } = buckets;
  const byStep = (all: Columns): Columns => extremes(all, (time) => (Math.floor(time / step) + 1) * step);
  const candidates = parts.map((part) => {
    if (!('chunk' in part)) return extremes(part, buckets.nextAfter);
    const columns = step >= HOUR && part.isDense(step) ? part.picked(`extremes ${step}`, byStep) : part.values();
    const kept = extremes(columns, buckets.nextAfter);
    release(columns.times);
    return kept;
  });
  return thinned(concatColumns(candidates), buckets, threshold);
}
