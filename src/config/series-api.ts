import * as z from 'zod';
import { DECIMAL } from '../model/text.ts';
import { period, timeZone } from './fields.ts';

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
    name: name.describe('The name of this status, such as `flood`.'),
    lower: numberAsText.describe('The lower bound. A value equal to it is inside the interval. Default: none.'),
    upper: numberAsText.describe('The upper bound. A value equal to it is outside the interval. Default: none.'),
    color: colour.describe('The colour of this status, as #rrggbb.'),
  })
  .refine(({ lower, upper }) => Number(lower ?? -Infinity) < Number(upper ?? Infinity), {
    path: ['upper'],
    error: 'must be above lower',
  });

const lineType = z.enum(['solid', 'dotted', 'dashed', 'solidWithDots']).optional();

const hintProperties = z
  .strictObject({
    color: colour.optional().describe('The colour, as #rrggbb.'),
    width: numberAsText.describe("A line's thickness, or the share of its interval that a bar fills."),
    lineType: lineType.describe('How a line is drawn.'),
    type: lineType.describe('Another name for `lineType`.'),
    interval: z
      .enum(['byHour', 'byDay', 'byWeek', 'byMonth', 'byYear'])
      .optional()
      .describe('The time that one bar covers.'),
  })
  .transform(({ type, ...properties }) => ({ ...properties, lineType: properties.lineType ?? type }));

const renderingHints = z.strictObject({
  chartType: z.enum(['line', 'bar']).default('line').describe('The kind of chart.'),
  properties: hintProperties.prefault({}).describe('The style of the line or the bars.'),
});

const referenceValue = z
  .strictObject({
    label: name.describe('Its name. Changing that also changes its id.'),
    value: z.number().optional().describe("A constant, in the series' unit."),
    series: seriesMatch
      .optional()
      .describe('Another series. If you name only a phenomenon, it is the one at the same station.'),
  })
  .refine(({ value, series }) => (value === undefined) !== (series === undefined), 'needs either value or series');

const periodLength = period.refine((text) => /[1-9]/.test(text) && !/\d{5}[YMW]|\d{7}/i.test(text), {
  error: 'must be longer than zero, and no longer than a series can be',
});

const periodSetting = z.strictObject({
  length: periodLength
    .optional()
    .describe('An ISO 8601 period such as `PT10M` or `P1M`. Default: up to the neighbouring value.'),
  timestamp: z
    .enum(['end', 'start'])
    .default('end')
    .describe('Whether a timestamp marks the end or the start of its period.'),
  timezone: timeZone.optional().describe('The zone of days and months. Default: the offset that the server writes.'),
});

/** WaterML's words for a period that reaches to the neighbouring value. */
const PERIOD_WORDS = new Map([
  ['preceding', { timestamp: 'end' }],
  ['succeeding', { timestamp: 'start' }],
]);

const periodShorthand = z
  .string()
  .transform((text): unknown => PERIOD_WORDS.get(text) ?? { length: text })
  .pipe(periodSetting);

const seriesRule = z.strictObject({
  match: seriesMatch.describe('The series that this entry is for: those that meet every condition given.'),
  category: name.optional().describe('The name of their category. Default: that of the phenomenon.'),
  license: name.optional().describe('Their licence text.'),
  statusIntervals: z
    .array(statusInterval)
    .optional()
    .describe('Warning levels: ranges of values, each with a name and a colour.'),
  renderingHints: renderingHints.optional().describe('How clients and charts draw them.'),
  referenceValues: z
    .array(referenceValue)
    .refine((list) => new Set(list.map(({ label }) => label)).size === list.length, 'has a label twice')
    .optional()
    .describe('Constants or other series to compare them with.'),
  period: z
    .union([periodShorthand, periodSetting], {
      error: 'must be a length such as PT1H, "preceding", "succeeding", or { length, timestamp, timezone }',
    })
    .optional()
    .describe(
      'The period that each value stands for, if the server does not say. `PT10M` is the ten minutes before it.',
    ),
  direction: z
    .boolean()
    .optional()
    .describe('Whether the values are compass directions in degrees. Default: judged by their unit and name.'),
  resultTimes: z
    .boolean()
    .optional()
    .describe('Whether clients can list the times of forecast runs. Default: as for the SOS.'),
});

export type SeriesMatch = z.output<typeof seriesMatch>;
export type PeriodSetting = z.output<typeof periodSetting>;
export type SeriesRule = z.output<typeof seriesRule>;

const generalizer = z.strictObject({
  defaultGeneralizer: z
    .enum(['lttb', 'dp', 'minmax'])
    .default('lttb')
    .describe('The default of `generalizing_algorithm`.'),
  noDataGapThreshold: z.number().nonnegative().default(0.2).describe('The default of `noDataGapThreshold`.'),
});

const language = z.string().regex(/^[a-z]{2,3}$/, 'must be a language code such as de');

/** The top-level settings of the Series API. */
export const seriesApiFields = {
  requestIntervalRestriction: period
    .default('P370D')
    .describe(
      'The longest timespan of a request. Only if you set it does it also limit aggregates, `minmax` and charts.',
    ),
  generalizer: generalizer.prefault({}).describe('Defaults for `generalize=true`.'),
  flotReferenceValues: z
    .enum(['pairs', 'wrapped'])
    .default('pairs')
    .describe('How `format=flot` writes reference values. Helgoland needs `wrapped`, and older clients need `pairs`.'),
  latestValuesPerRequest: z
    .int()
    .positive()
    .default(40)
    .describe('How many series one request for latest values refreshes, beside those that are followed.'),
  license: name.optional().describe('The licence text of everything that has none of its own.'),
  labels: z
    .record(name, z.union([name.transform((renamed) => ({ renamed })), z.record(language, name)]))
    .default({})
    .describe(
      "New names or translations, keyed by Weir's id or the SOS identifier. Give a text, or one for each language.",
    ),
  timeseries: z
    .array(seriesRule)
    .default([])
    .describe('Warning levels, chart styles and more for series. Where entries overlap, the most specific match wins.'),
};
