import {
  type Aggregates,
  type Aggregation,
  aggregate,
  flaggedIntervals,
  splitByLength,
} from '../../../analysis/aggregate.ts';
import { countedIn } from '../../../analysis/counted.ts';
import { type Flagged, flaggedValues } from '../../../analysis/flags.ts';
import { withGaps } from '../../../chart/outages.ts';
import type { SeriesFacts } from '../../../chart/report.ts';
import type { Config } from '../../../config/schema.ts';
import { type Columns, clipColumns, concatColumns, NO_COLUMNS, type TimeWindow } from '../../../model/columns.ts';
import type { Series } from '../../../series/catalogue.ts';
import { valuesAround } from '../../../series/period-values.ts';
import type { SeriesReader } from '../../../series/reader.ts';
import { aggregationOf, generalised } from '../data/reduce.ts';
import { calendarZone, isLongSpan, type Selection } from '../data/time.ts';
import type { ChartParameters } from './parameters.ts';
import type { Style } from './style.ts';

const OUTAGE_BUCKETS = 4;

export interface Drawing {
  asked: ChartParameters;
  config: Config;
  reader: SeriesReader;
  selection: Selection;
  /** The measurements' figures are needed too. */
  isReport?: boolean | undefined;
}

export interface Drawn {
  layer: Style & { columns: Columns; marks: Flagged; showsOutages?: boolean; isAggregated?: boolean };
  figures: Pick<SeriesFacts, 'unit' | 'columns' | 'isDirection' | 'whole'>;
}

/** What a chart shows of one series. `aggregate` decides what bars show, if it is given. */
export async function readDrawn(series: Series, style: Style, drawing: Drawing): Promise<Drawn> {
  const { asked, config, reader, selection, isReport } = drawing;
  const { window, byPeriod, resultTime } = selection;
  const sums = style.kind === 'bar' && {
    statistic: 'sum' as const,
    interval: style.interval,
    timeZone: calendarZone(asked),
  };
  const aggregation: Aggregation | undefined = aggregationOf(asked) ?? (sums || undefined);
  const long = isLongSpan(selection) && (await readLong(series, style, aggregation, drawing));
  if (long) return long;

  const {
    columns,
    uom: unit,
    isDirection,
  } = await (aggregation || byPeriod || isReport
    ? valuesAround(reader, series, window, resultTime)
    : reader.values(series, window, resultTime));
  const counted = countedIn(columns, window);
  const figures = { unit, columns: counted, isDirection };
  if (!aggregation) {
    const values = byPeriod ? counted : clipColumns(columns, window);
    const line = { columns: generalised(values, asked, config), showsOutages: !asked.generalize };
    return { layer: { ...style, ...line, marks: flaggedValues(values) }, figures };
  }
  // Nobody has asked for these sums by name, so a value for a longer period gets a bar of its own rather than an error.
  const { fitting, longer } = asked.aggregate
    ? { fitting: counted, longer: NO_COLUMNS }
    : splitByLength(counted, aggregation.interval);
  const aggregates = aggregate(fitting, { ...aggregation, isDirection });
  return { layer: ofAggregates(aggregates, style, drawing, longer), figures };
}

/** The `minmax` threshold that is as fine as the picture. Vector graphics keep the detail of twice their pixels. */
export function pointsFor({ width, scale }: ChartParameters): number {
  return 2 * width * Math.max(2, scale);
}

/** Gives nothing if the span has few enough values to be drawn from them. */
async function readLong(
  series: Series,
  style: Style,
  aggregation: Aggregation | undefined,
  drawing: Drawing,
): Promise<Drawn | undefined> {
  const { asked, config, reader, selection, isReport } = drawing;
  const points = pointsFor(asked);
  const read = await reader.condensed(series, {
    window: selection.window,
    byPeriod: Boolean(selection.byPeriod || aggregation || isReport),
    aggregation,
    threshold: !aggregation || isReport ? points : undefined,
    wantsFlagged: !aggregation,
    wantsFigures: isReport,
  });
  if (!read) return undefined;
  const { aggregates, extremes = NO_COLUMNS, flagged = NO_COLUMNS } = read;
  const figures = { unit: read.uom, isDirection: read.isDirection, columns: extremes, whole: read.figures };
  if (aggregates) return { layer: ofAggregates(aggregates, style, drawing), figures };
  // Each bucket with values keeps one, so a silence of several buckets is an outage.
  const bucket = ((extremes.times.at(-1) as number) - (extremes.times[0] as number)) / (points / 2);
  const columns = asked.generalize ? generalised(extremes, asked, config) : withGaps(extremes, OUTAGE_BUCKETS * bucket);
  return { layer: { ...style, columns, marks: flaggedValues(flagged) }, figures };
}

/** Bars are never generalised, which would leave some out. */
function ofAggregates(aggregates: Aggregates, style: Style, drawing: Drawing, longer = NO_COLUMNS): Drawn['layer'] {
  const { asked, config, selection } = drawing;
  const marks = flaggedIntervals(aggregates);
  if (style.kind === 'bar') {
    for (const [flag, own] of flaggedValues(longer, true))
      marks.set(flag, concatColumns([marks.get(flag) ?? NO_COLUMNS, own]));
    const interval = asked.aggregate ? asked.interval : style.interval;
    return { ...style, interval, columns: concatColumns([aggregates, longer]), marks, isAggregated: true };
  }
  return {
    ...style,
    columns: onAxis(generalised(aggregates, asked, config), selection.window),
    marks: new Map([...marks].map(([flag, columns]) => [flag, onAxis(columns, selection.window)])),
    showsOutages: !asked.generalize,
    isAggregated: true,
  };
}

/** The first aggregate is stamped with the start of its interval, which may lie before the axis. */
export function onAxis({ times, values }: Columns, { start }: TimeWindow): Columns {
  return { times: times.map((time) => Math.max(time, start)), values };
}
