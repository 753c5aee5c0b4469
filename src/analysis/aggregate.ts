import { type Columns, ColumnsBuilder, NO_COLUMNS } from '../model/columns.ts';
import { WeirError } from '../model/error.ts';
import { periodAt, pickColumns } from '../model/periods.ts';
import { calendar, fitsInterval, INTERVALS, type Interval } from './calendar.ts';
import { bitOf, FLAGS, type Flagged } from './flags.ts';
import { Tallies } from './tallies.ts';

export const STATISTICS = ['mean', 'min', 'max', 'sum'] as const;

export interface Aggregation {
  statistic: (typeof STATISTICS)[number];
  interval: Interval;
  timeZone: string;
  /** The values are compass directions, whose mean is circular. */
  isDirection?: boolean | undefined;
}

/** One value for each calendar interval that has observations, stamped with its start; NaN if all are missing. */
export interface Aggregates extends Columns {
  /** For each interval: the values in it, and those passed over. */
  counts: Uint32Array;
  missing: Uint32Array;
  /** The bits of its values' flags, and the level of the first flagged one. */
  flags: Uint8Array;
  flaggedLevels: Float64Array;
}

/** A value for a period counts where the period's middle lies. One that is longer than the interval is an error. */
export function aggregate(columns: Columns, aggregation: Aggregation): Aggregates {
  return aggregatesOf(talliesFor(aggregation).addValues(columns), aggregation);
}

export function talliesFor({ statistic, interval, timeZone, isDirection }: Aggregation): Tallies {
  return new Tallies(calendar(interval, timeZone), isDirection && statistic === 'mean');
}

export function aggregatesOf(tallies: Tallies, { statistic, interval, isDirection }: Aggregation): Aggregates {
  const { length } = tallies;
  const floats = (): Float64Array => new Float64Array(length);
  const [times, values, spans, flaggedLevels] = [floats(), floats(), floats(), floats()];
  const [counts, missing, flags] = [new Uint32Array(length), new Uint32Array(length), new Uint8Array(length)];
  for (let at = 0; at < length; at++) {
    const tally = tallies.at(at);
    if (!fitsInterval(tally.longestPeriod, interval)) throw periodTooLong(tally.longestPeriod, tally.start, interval);
    times[at] = tally.start;
    spans[at] = tally.next - tally.start;
    values[at] = isDirection && statistic === 'mean' ? tally.resultant.mean() : tally.totals.statistic(statistic);
    counts[at] = tally.totals.count;
    missing[at] = tally.missing;
    flags[at] = tally.flags;
    flaggedLevels[at] = tally.flaggedLevel;
  }
  return { times, values, spans, counts, missing, flags, flaggedLevels };
}

function periodTooLong(length: number, time: number, interval: Interval): WeirError {
  const period = Temporal.Duration.from({ milliseconds: Math.round(length) }).round({ largestUnit: 'days' });
  const fitting = INTERVALS.find((longer) => fitsInterval(length, longer));
  const day = new Date(time).toISOString().slice(0, 10);
  return new WeirError(
    400,
    'PeriodTooLong',
    `A value around ${day} stands for a period of ${period}, which is longer than the interval ${interval}.`,
    {
      locator: 'interval',
      hints: [fitting ? `Use interval=${fitting}, or leave out aggregate.` : 'Leave out aggregate.'],
    },
  );
}

/** The intervals that hold flagged values, at their starts. One without a number lies at its first detection limit. */
export function flaggedIntervals({ times, values, spans, flags, flaggedLevels }: Aggregates): Flagged {
  const flagged: Flagged = new Map();
  for (const flag of FLAGS) {
    const builder = new ColumnsBuilder();
    flags.forEach((bits, at) => {
      const level = Number.isNaN(values[at]) ? flaggedLevels[at] : values[at];
      if (bits & bitOf(flag)) builder.push(times[at] as number, level as number, spans?.[at]);
    });
    if (builder.length) flagged.set(flag, builder.build());
  }
  return flagged;
}

/** Parts the values whose periods are longer than the interval from the others. */
export function splitByLength(columns: Columns, interval: Interval): { fitting: Columns; longer: Columns } {
  if (!columns.spans) return { fitting: columns, longer: NO_COLUMNS };
  const [fitting, longer]: [number[], number[]] = [[], []];
  for (const index of columns.times.keys()) {
    const { start = 0, end = 0 } = periodAt(columns, index) ?? {};
    (fitsInterval(end - start, interval) ? fitting : longer).push(index);
  }
  return { fitting: pickColumns(columns, fitting), longer: pickColumns(columns, longer) };
}
