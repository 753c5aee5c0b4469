import { type Columns, sortColumns } from '../../model/columns.ts';
import { readObservations } from '../../sos/observations/index.ts';
import type { ObservedSeries } from '../../sos/observations/series-builder.ts';
import type { TextChunks } from '../../xml/stream.ts';

export async function inspectObservations(chunks: TextChunks): Promise<object> {
  const options = { timezone: 'UTC', noDataValues: [], maxValues: Number.POSITIVE_INFINITY };
  const { series, observationCount } = await readObservations(chunks, options);
  const numeric = series.filter(({ nonNumeric }) => !nonNumeric);
  return {
    kind: 'sos-observations',
    observationCount,
    seriesCount: numeric.length,
    series: numeric.map((each) => ({ ...namesOf(each), ...summaryOf(each.columns), fault: each.fault })),
    nonNumericSeries: series
      .filter(({ nonNumeric }) => nonNumeric)
      .map((each) => ({ ...namesOf(each), holds: each.nonNumeric, count: each.count })),
  };
}

function namesOf({ procedure, observedProperty, field, feature, uom }: ObservedSeries): object {
  return { procedure: procedure?.identifier, observedProperty, field, feature: feature?.identifier, uom };
}

function summaryOf(columns: Columns): object {
  const { times, values } = sortColumns(columns);
  const isNumber = (value: number): boolean => !Number.isNaN(value);
  const pairAt = (index: number): unknown => (index < 0 ? undefined : [times[index], values[index]]);
  const count = columns.values.filter(isNumber).length;
  return {
    count,
    nullCount: columns.values.length - count,
    repeatedTimes: columns.times.length - times.length,
    first: pairAt(values.findIndex(isNumber)),
    last: pairAt(values.findLastIndex(isNumber)),
  };
}
