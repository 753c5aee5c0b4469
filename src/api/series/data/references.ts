import type { Config } from '../../../config/schema.ts';
import type { Columns, TimeWindow } from '../../../model/columns.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { SeriesReader } from '../../../series/reader.ts';
import { type Reference, referencesOf } from '../../../series/reference-values.ts';
import { type Aggregating, aggregated } from './reduce.ts';

export interface ReferenceValues extends Reference {
  columns: Columns;
}

/** The values of a series' references. A constant becomes two points, at the window's ends, and is not aggregated. */
export async function readReferences(
  reader: SeriesReader,
  series: Series,
  window: TimeWindow,
  aggregating: Aggregating,
  config: Config,
): Promise<ReferenceValues[]> {
  const read: ReferenceValues[] = [];
  for (const reference of referencesOf(series, await reader.catalogue(), config)) {
    const { source } = reference;
    const columns =
      typeof source === 'number'
        ? { times: Float64Array.of(window.start, window.end), values: Float64Array.of(source, source) }
        : aggregated((await reader.values(source, window)).columns, aggregating);
    read.push({ ...reference, columns });
  }
  return read;
}
