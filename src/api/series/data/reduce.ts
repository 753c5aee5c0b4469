import * as z from 'zod';
import { aggregate, STATISTICS } from '../../../analysis/aggregate.ts';
import { INTERVALS } from '../../../analysis/calendar.ts';
import { douglasPeucker, lttb } from '../../../analysis/generalise.ts';
import { timeZone } from '../../../config/fields.ts';
import type { Config } from '../../../config/schema.ts';
import type { Columns } from '../../../model/columns.ts';
import { flag, numeric, oneOf } from '../../fields.ts';

const NOT_NEGATIVE = 'must not be negative';

export const generalisationFields = {
  generalize: flag.default(false).describe('Keep only the points that shape the line.'),
  generalizing_algorithm: z.string().optional().describe('`lttb`, or `dp` for Douglas-Peucker.'),
  threshold: numeric(z.int('must be a whole number').min(0, NOT_NEGATIVE))
    .default(200)
    .describe('The number of points that LTTB keeps; 0 keeps all.'),
  noDataGapThreshold: numeric(z.number().min(0, NOT_NEGATIVE))
    .optional()
    .describe('An LTTB bucket with more missing values is a gap: a share up to 1, a count above.'),
  tolerance_value: numeric().default(0.1).describe("Douglas-Peucker's tolerance, in the series' unit."),
};

export const aggregationFields = {
  aggregate: oneOf(STATISTICS).optional().describe('One value for each `interval`, stamped with its start.'),
  interval: oneOf(INTERVALS).default('byDay').describe('The calendar interval of `aggregate`.'),
  outputTimezone: z
    .string()
    // A space before an offset is an unescaped plus sign.
    .overwrite((zone) => zone.replace(/^ (?=\d)/, '+'))
    .pipe(timeZone)
    .default('UTC')
    .describe('The zone of the calendar, such as `Europe/Berlin` or `+01:00`.'),
};

type Generalisation = z.output<z.ZodObject<typeof generalisationFields>>;
export type Aggregating = z.output<z.ZodObject<typeof aggregationFields>>;

/** An unknown algorithm leaves the values as they are, as existing clients expect. */
export function generalised(columns: Columns, asked: Generalisation, { generalizer }: Config): Columns {
  if (!asked.generalize) return columns;
  const { threshold, noDataGapThreshold = generalizer.noDataGapThreshold } = asked;
  const algorithm = asked.generalizing_algorithm?.toLowerCase() || generalizer.defaultGeneralizer;
  if (algorithm === 'lttb') return lttb(columns, { threshold, noDataGapThreshold });
  return algorithm === 'dp' ? douglasPeucker(columns, asked.tolerance_value) : columns;
}

export function aggregated(columns: Columns, { aggregate: statistic, interval, outputTimezone }: Aggregating): Columns {
  return statistic ? aggregate(columns, { statistic, interval, timeZone: outputTimezone }) : columns;
}
