import * as z from 'zod';
import { seriesMatch } from './series-api.ts';

/** Letters stand for fields unless they are quoted, as in Java. */
const PATTERN = /^(auto|([yYMLdDEHhamsSzZX]|[^A-Za-z']|'[^']*')+)$/;

export const timeFormat = z
  .string()
  .max(64, { error: 'may hold up to 64 characters', abort: true })
  .regex(PATTERN, "must be auto, or a pattern of the letters y M d E H h a m s S z Z X, such as d MMM, HH:mm 'h'");

const prerendered = z.strictObject({
  match: seriesMatch.describe('The series to draw: those that meet every condition given.'),
  locale: z
    .string()
    .regex(/^[a-z]{2,3}$/, 'must be a language code such as de')
    .default('en')
    .describe('The language of these charts.'),
});

/** The top-level settings for charts. */
export const chartFields = {
  timeformat: timeFormat
    .default('yyyy-MM-dd, HH:mm')
    .describe('The date pattern of the time axis, or `auto` for short labels that suit the timespan.'),
  grid: z.boolean().default(true).describe('Whether charts have a grid unless the request says otherwise.'),
  prerender: z
    .array(
      z.union([
        z
          .string()
          .min(1)
          .transform((id) => prerendered.parse({ match: { id } })),
        prerendered,
      ]),
    )
    .default([])
    .describe('Series whose charts `lastDay`, `lastWeek` and `lastMonth` are drawn ahead, by id or by a match.'),
};
