import * as z from 'zod';
import { flag } from '../../fields.ts';
import { localeFields } from '../../labels.ts';
import { pictureFields } from '../../pictures.ts';
import { aggregationFields, generalisationFields } from '../data/reduce.ts';
import { seriesListFields, timeFields } from '../data/request.ts';
import { styleParameter, styleSchema } from './style.ts';

/** For `lastDay` and its like, whose path gives the timespan. */
export const recentSchema = z.object({
  ...pictureFields,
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
