import { type Aggregates, type Aggregation, aggregate } from '../../../analysis/aggregate.ts';
import { minmax } from '../../../analysis/minmax.ts';
import type { Series } from '../../../series/catalogue.ts';
import { valuesOfSpan } from '../../../series/period-values.ts';
import type { SeriesReader, SeriesValues } from '../../../series/reader.ts';
import { isLongSpan, type Selection } from './time.ts';

export interface ReducedValues extends SeriesValues {
  /** The same as `columns`, if those are aggregates. */
  aggregates?: Aggregates | undefined;
}

/** An aggregation comes first. Otherwise `threshold` is that of `minmax`. */
export interface Reduction {
  aggregation?: Aggregation | undefined;
  threshold?: number | undefined;
}

/** The selected values of a series, as they are or reduced. */
export async function readValues(
  reader: SeriesReader,
  series: Series,
  selection: Selection,
  { aggregation, threshold = 0 }: Reduction = {},
): Promise<ReducedValues> {
  const { window, resultTime } = selection;
  const byPeriod = selection.byPeriod || aggregation !== undefined;
  if (isLongSpan(selection) && (aggregation || threshold)) {
    const wanted = aggregation ? { aggregation } : { threshold };
    const { aggregates, extremes, uom } = (await reader.condensed(series, { window, byPeriod, ...wanted })) ?? {};
    const columns = aggregates ?? extremes;
    if (columns) return { columns, aggregates, uom };
  }
  const read = await (byPeriod
    ? valuesOfSpan(reader, series, window, resultTime)
    : reader.values(series, window, resultTime));
  if (!aggregation) return { ...read, columns: minmax(read.columns, threshold) };
  const aggregates = aggregate(read.columns, { ...aggregation, isDirection: read.isDirection });
  return { ...read, columns: aggregates, aggregates };
}
