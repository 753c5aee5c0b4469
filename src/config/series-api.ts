import * as z from 'zod';
import { DECIMAL } from '../model/text.ts';
import { period } from './fields.ts';

const name = z.string().min(1, 'must not be empty');
const named = (what: string) => name.optional().describe(`The ${what}, by Weir's id or by its SOS identifier.`);
const colour = z.string().regex(/^#[\da-fA-F]{6}$/, 'must be a colour such as #2255aa');

/** Clients expect bounds and hint properties as strings. */
const numberAsText = z
  .union([z.number().transform(String), z.string().regex(DECIMAL, 'must be a number')], {
    error: 'must be a number',
  })
  .optional();

export const seriesMatch = z.strictObject({
  id: name.optional().describe("The series' own id."),
  station: named('station or feature'),
  procedure: named('procedure'),
  offering: named('offering'),
  phenomenon: named('phenomenon'),
  service: name.optional().describe("The service's id."),
});

const statusInterval = z
  .strictObject({
    name: name.describe('What clients call this range.'),
    lower: numberAsText.describe('The lowest value in the range. Default: no bound.'),
    upper: numberAsText.describe('The lowest value above the range. Default: no bound.'),
    color: colour.describe('The colour of the range, as #rrggbb.'),
  })
  .refine(({ lower, upper }) => Number(lower ?? -Infinity) < Number(upper ?? Infinity), {
    path: ['upper'],
    error: 'must be above lower',
  });

const lineType = z.enum(['solid', 'dotted', 'dashed', 'solidWithDots']).optional();

const hintProperties = z
  .strictObject({
    color: colour.optional().describe('As #rrggbb.'),
    width: numberAsText.describe("A line's thickness, or the share of its interval that a bar fills."),
    lineType: lineType.describe('How a line is drawn.'),
    type: lineType.describe('Another name for `lineType`.'),
    interval: z.enum(['byHour', 'byDay', 'byWeek', 'byMonth']).optional().describe('What one bar sums up.'),
  })
  .transform(({ type, ...properties }) => ({ ...properties, lineType: properties.lineType ?? type }));

const renderingHints = z.strictObject({
  chartType: z.enum(['line', 'bar']).default('line').describe('The kind of chart.'),
  properties: hintProperties.prefault({}).describe('The style of the line or the bars.'),
});

const referenceValue = z
  .strictObject({
    label: name.describe('What clients call it. Its id derives from this.'),
    value: z.number().optional().describe("A constant, in the series' unit."),
    series: seriesMatch
      .optional()
      .describe('Another series. Named by its phenomenon alone, it is at the same station.'),
  })
  .refine(({ value, series }) => (value === undefined) !== (series === undefined), 'needs either value or series');

const seriesRule = z.strictObject({
  match: seriesMatch.describe('The series that this entry is for: those that meet every condition given.'),
  category: name.optional().describe('The name of their category. Default: one that mirrors the phenomenon.'),
  license: name.optional().describe('Their licence text.'),
  statusIntervals: z.array(statusInterval).optional().describe('Named ranges of values.'),
  renderingHints: renderingHints.optional().describe('How clients and charts draw them.'),
  referenceValues: z
    .array(referenceValue)
    .refine((list) => new Set(list.map(({ label }) => label)).size === list.length, 'has a label twice')
    .optional()
    .describe('Constants or other series to compare them with.'),
  resultTimes: z.boolean().optional().describe("Offer the `resultTimes` extra. Default: the service's setting."),
});

export type SeriesMatch = z.output<typeof seriesMatch>;
export type SeriesRule = z.output<typeof seriesRule>;

const generalizer = z.strictObject({
  defaultGeneralizer: z.enum(['lttb', 'dp']).default('lttb').describe('The default of `generalizing_algorithm`.'),
  noDataGapThreshold: z.number().nonnegative().default(0.2).describe('The default of `noDataGapThreshold`.'),
});

const language = z.string().regex(/^[a-z]{2,3}$/, 'must be a language code such as de');

/** The top-level settings of the Series API. */
export const seriesApiFields = {
  requestIntervalRestriction: period.default('P370D').describe('The longest timespan that a request may ask for.'),
  generalizer: generalizer.prefault({}).describe('Defaults for `generalize=true`.'),
  flotReferenceValues: z
    .enum(['pairs', 'wrapped'])
    .default('pairs')
    .describe(
      '`wrapped` writes them as `{values}`, which Helgoland needs beyond a year and older clients cannot read.',
    ),
  latestValuesPerRequest: z
    .int()
    .positive()
    .default(40)
    .describe('The series that one list with `force_latest_values` brings up to date.'),
  license: name.optional().describe('The licence text of everything that has none of its own.'),
  labels: z
    .record(name, z.union([name.transform((renamed) => ({ renamed })), z.record(language, name)]))
    .default({})
    .describe("Under Weir's id or the SOS identifier: a text that renames it, or the translations that the SOS lacks."),
  timeseries: z
    .array(seriesRule)
    .default([])
    .describe('What is added to series. For each member, the most specific entry that has it counts.'),
};
