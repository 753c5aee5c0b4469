import * as z from 'zod';
import type { Config } from '../../../config/schema.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { Neighbours } from '../../../series/reader.ts';
import type { ApiEnv } from '../../api.ts';
import { flag } from '../../fields.ts';
import { unlessDown } from '../optional.ts';
import { aggregationFields, aggregationOf, generalisationFields, generalised, minmaxThreshold } from './reduce.ts';
import { type ReferenceValues, readReferences } from './references.ts';
import { type Selection, timeFields } from './time.ts';
import { type ReducedValues, readValues } from './values.ts';

export const readingSchema = z.object({
  ...timeFields,
  ...aggregationFields,
  ...generalisationFields,
  expanded: flag.default(false).describe('Adds reference values and the nearest values outside the timespan.'),
  expandWithNextValuesBeyondInterval: flag.default(true).describe('`false` leaves out those nearest values.'),
});

/** What `expanded=true` adds. */
export interface Surroundings extends Partial<Neighbours> {
  references: ReferenceValues[];
}

export interface SeriesData extends ReducedValues {
  series: Series;
  surroundings?: Surroundings;
}

/** Everything that an answer says of one series, so that nothing can fail once the answer has begun. */
export async function readData(
  { series: reader, trace }: ApiEnv['Variables'],
  series: Series,
  selection: Selection,
  asked: z.output<typeof readingSchema>,
  config: Config,
): Promise<SeriesData> {
  const reduction = { aggregation: aggregationOf(asked), threshold: minmaxThreshold(asked, config) };
  const read = await readValues(reader, series, selection, reduction);
  const data = { ...read, series, columns: generalised(read.columns, asked, config) };
  if (!asked.expanded) return data;

  // A single observation would not continue a line of aggregates, or of one forecast run.
  const hasNeighbours = asked.expandWithNextValuesBeyondInterval && !asked.aggregate && !asked.resultTime;
  // Periods may be stamped beside the window, and a value must not be its own neighbour.
  const { start, end } = selection.window;
  const { times, spans } = read.columns;
  const [first, last] = [times[0] ?? start, times.at(-1) ?? end];
  const taken = selection.byPeriod && spans && times.length ? { start: first, end: last } : { start, end };
  const [references, neighbours] = await Promise.all([
    readReferences(reader, series, selection, reduction, config),
    hasNeighbours ? unlessDown(reader.neighbours(series, taken), trace) : undefined,
  ]);
  return { ...data, surroundings: { references, ...neighbours } };
}
