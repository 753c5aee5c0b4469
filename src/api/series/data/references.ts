import type { Config } from '../../../config/schema.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { SeriesReader } from '../../../series/reader.ts';
import { type Reference, referencesOf } from '../../../series/reference-values.ts';
import type { Selection } from './time.ts';
import { type ReducedValues, type Reduction, readValues } from './values.ts';

export type ReferenceValues = Reference & Pick<ReducedValues, 'columns' | 'aggregates'>;

/** The values of a series' references. A constant becomes two points, at the window's ends, and is not aggregated. */
export async function readReferences(
  reader: SeriesReader,
  series: Series,
  { window, byPeriod }: Selection,
  reduction: Reduction,
  config: Config,
): Promise<ReferenceValues[]> {
  const read: ReferenceValues[] = [];
  for (const reference of referencesOf(series, await reader.catalogueFor(series), config)) {
    const { source } = reference;
    const values =
      typeof source === 'number'
        ? { columns: { times: Float64Array.of(window.start, window.end), values: Float64Array.of(source, source) } }
        : await readValues(reader, source, { window, byPeriod }, reduction);
    read.push({ ...reference, ...values });
  }
  return read;
}
