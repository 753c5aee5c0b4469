import * as z from 'zod';
import type { Config } from '../../../config/schema.ts';
import type { TimeWindow } from '../../../model/columns.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { Neighbours, SeriesValues } from '../../../series/reader.ts';
import type { ApiEnv } from '../../api.ts';
import { flag } from '../../fields.ts';
import { unlessDown } from '../optional.ts';
import { aggregated, aggregationFields, generalisationFields, generalised } from './reduce.ts';
import { type ReferenceValues, readReferences } from './references.ts';
import { timeFields } from './request.ts';

export const readingSchema = z.object({
  ...timeFields,
  ...aggregationFields,
  ...generalisationFields,
  expanded: flag.default(false).describe('Adds reference values and the nearest values outside the timespan.'),
  expandWithNextValuesBeyondInterval: flag.default(true).describe('`false` leaves out those nearest values.'),
});

interface Reading extends z.output<typeof readingSchema> {
  window: TimeWindow;
}

/** What `expanded=true` adds. */
export interface Surroundings extends Partial<Neighbours> {
  references: ReferenceValues[];
}

export interface SeriesData extends SeriesValues {
  series: Series;
  surroundings?: Surroundings;
}

/** Everything that an answer says of one series, so that nothing can fail once the answer has begun. */
export async function readData(
  { series: reader, trace }: ApiEnv['Variables'],
  series: Series,
  reading: Reading,
  config: Config,
): Promise<SeriesData> {
  const { window, resultTime } = reading;
  const { columns, uom } = await reader.values(series, window, resultTime);
  const data = { series, uom, columns: generalised(aggregated(columns, reading), reading, config) };
  if (!reading.expanded) return data;

  // A single observation would not continue a line of aggregates, or of one forecast run.
  const hasNeighbours = reading.expandWithNextValuesBeyondInterval && !reading.aggregate && resultTime === undefined;
  const [references, neighbours] = await Promise.all([
    readReferences(reader, series, window, reading, config),
    hasNeighbours ? unlessDown(reader.neighbours(series, window), trace) : undefined,
  ]);
  return { ...data, surroundings: { references, ...neighbours } };
}
