import * as z from 'zod';
import type { Chart } from '../../../chart/chart.ts';
import type { Config } from '../../../config/schema.ts';
import { flag } from '../../fields.ts';
import { localeFields } from '../../labels.ts';
import { pictureFields, sparklineFields } from '../../pictures.ts';
import { aggregationFields, generalisationFields, idleReducers } from '../data/reduce.ts';
import { seriesListFields } from '../data/request.ts';
import { timeFields } from '../data/time.ts';
import { styleParameter, styleSchema } from './style.ts';

/** For `lastDay` and its like, whose path gives the timespan. */
export const recentSchema = z.object({
  ...pictureFields,
  ...sparklineFields,
  ...localeFields,
  ...aggregationFields,
  ...generalisationFields,
  style: styleParameter.optional().describe('As JSON. Of several series, for those without `styleOptions`.'),
  expanded: flag.default(false).describe('Draws the reference values.'),
  status_intervals: flag.default(true).describe('`false` leaves out the bands of the status intervals.'),
  base64: flag.default(false).describe('Returns the bytes as base64 text.'),
});

export const oneSchema = recentSchema.extend(timeFields);

export const severalSchema = oneSchema.extend({
  ...seriesListFields,
  styleOptions: z
    .record(z.string(), styleSchema.nullable())
    .optional()
    .describe('Styles by id. Its keys can name the series.'),
});

export type ChartParameters = z.output<typeof severalSchema>;

const BESIDE_THE_LINE = ['title', 'legend', 'grid', 'timeformat', 'expanded', 'status_intervals'];

/** The parameters that have no effect on this picture. */
export function idleParameters(asked: ChartParameters, { layers }: Chart, isReport: boolean, config: Config): string[] {
  return [
    ...idleReducers(asked, config),
    ...(layers.every(({ kind }) => kind === 'bar') ? Object.keys(generalisationFields) : []),
    ...(asked.sparkline ? BESIDE_THE_LINE : []),
    ...(isReport ? ['sparkline', 'scale'] : []),
  ];
}
