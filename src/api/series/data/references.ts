import type { Config } from '../../../config/schema.ts';
import type { Columns, TimeWindow } from '../../../model/columns.ts';
import { type Reference, referencesOf } from '../../../series/annotations-references.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { SeriesReader } from '../../../series/reader.ts';

export interface ReferenceValues extends Reference {
  columns: Columns;
}

/** The values of a series' references. A constant becomes two points, at the window's ends. */
export async function readReferences(
  reader: SeriesReader,
  series: Series,
  window: TimeWindow,
  config: Config,
): Promise<ReferenceValues[]> {
  const read: ReferenceValues[] = [];
  for (const reference of referencesOf(series, await reader.catalogue(), config)) {
    const { source } = reference;
    const columns =
      typeof source === 'number'
        ? { times: Float64Array.of(window.start, window.end), values: Float64Array.of(source, source) }
        : (await reader.values(source, window)).columns;
    read.push({ ...reference, columns });
  }
  return read;
}
