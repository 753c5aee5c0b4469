import * as z from 'zod';
import { type Aggregation, STATISTICS } from '../../../analysis/aggregate.ts';
import { INTERVALS } from '../../../analysis/calendar.ts';
import { douglasPeucker, lttb } from '../../../analysis/generalise.ts';
import { minmax } from '../../../analysis/minmax.ts';
import type { Config } from '../../../config/schema.ts';
import type { Columns } from '../../../model/columns.ts';
import { flag, numeric, oneOf } from '../../fields.ts';
import { calendarZone, zoneFields } from './time.ts';

const NOT_NEGATIVE = 'must not be negative';
const ALGORITHMS = ['lttb', 'dp', 'minmax'] as const;

export const generalisationFields = {
  generalize: flag.default(false).describe('Keep only the points that shape the line.'),
  generalizing_algorithm: z
    .string()
    .optional()
    .describe('`lttb`, `dp` for Douglas-Peucker, or `minmax`, which loses no peak and may span any time.'),
  threshold: numeric(z.int('must be a whole number').min(0, NOT_NEGATIVE))
    .default(200)
    .describe('The number of points that LTTB keeps, and `minmax` at most; 0 keeps all.'),
  noDataGapThreshold: numeric(z.number().min(0, NOT_NEGATIVE))
    .optional()
    .describe('An LTTB bucket with more missing values is a gap: a share up to 1, a count above.'),
  tolerance_value: numeric().default(0.1).describe("Douglas-Peucker's tolerance, in the series' unit."),
};

export const aggregationFields = {
  aggregate: oneOf(STATISTICS).optional().describe('One value for each `interval`, stamped with its start.'),
  interval: oneOf(INTERVALS).default('byDay').describe('The calendar interval of `aggregate`.'),
  ...zoneFields,
};

export type Generalisation = z.output<z.ZodObject<typeof generalisationFields>>;
export type Aggregating = z.output<z.ZodObject<typeof aggregationFields>>;

/** An unknown algorithm is none, and leaves the values as they are, as existing clients expect. */
export function algorithmOf(asked: Generalisation, { generalizer }: Config): (typeof ALGORITHMS)[number] | undefined {
  const name = asked.generalizing_algorithm?.toLowerCase() || generalizer.defaultGeneralizer;
  return asked.generalize ? ALGORITHMS.find((known) => known === name) : undefined;
}

export function generalised(columns: Columns, asked: Generalisation, config: Config): Columns {
  const { threshold, noDataGapThreshold = config.generalizer.noDataGapThreshold } = asked;
  const algorithm = algorithmOf(asked, config);
  if (algorithm === 'lttb') return lttb(columns, { threshold, noDataGapThreshold });
  if (algorithm === 'minmax') return minmax(columns, threshold);
  return algorithm === 'dp' ? douglasPeucker(columns, asked.tolerance_value) : columns;
}

export function aggregationOf(asked: Aggregating): Aggregation | undefined {
  return asked.aggregate && { statistic: asked.aggregate, interval: asked.interval, timeZone: calendarZone(asked) };
}

/** The parameters of aggregation and generalisation that have no effect beside the others. */
export function idleReducers(asked: Generalisation & Aggregating, config: Config): string[] {
  const algorithm = algorithmOf(asked, config);
  const effects = {
    interval: asked.aggregate,
    generalize: algorithm || !asked.generalize,
    generalizing_algorithm: algorithm,
    threshold: algorithm === 'lttb' || algorithm === 'minmax',
    noDataGapThreshold: algorithm === 'lttb',
    tolerance_value: algorithm === 'dp',
  };
  return Object.entries(effects).flatMap(([name, hasEffect]) => (hasEffect ? [] : name));
}

/** The `threshold` of `minmax`, if that is to thin the values. */
export function minmaxThreshold(asked: Generalisation, config: Config): number | undefined {
  return (algorithmOf(asked, config) === 'minmax' && asked.threshold) || undefined;
}
