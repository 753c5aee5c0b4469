import * as z from 'zod';
import { timeZone } from '../../../config/fields.ts';
import type { Config } from '../../../config/schema.ts';
import type { TimeWindow } from '../../../model/columns.ts';
import { DAY } from '../../../model/durations.ts';
import { invalidParameter } from '../../../model/error.ts';
import { parseWindow } from '../../../model/time-range.ts';
import { exceedsPeriod, parseInstant, parseTimespan } from '../../../model/timespan.ts';

const DEFAULT_TIMESPAN = 'P7D/now';

/** A longer span is reduced in the value store. The default restriction keeps the raw values of one from being asked for. */
const LONG_SPAN = 370 * DAY;

const zone = z
  .string()
  // A space before an offset is an unescaped plus sign.
  .overwrite((name) => name.replace(/^ (?=\d)/, '+'))
  .pipe(timeZone)
  .optional();

const bound = z.union([z.string(), z.int().transform(String)], { error: 'must be a time' }).optional();

export const zoneFields = {
  timezone: zone.describe(
    'The zone of times without one, of calendar intervals, and of CSV and charts, such as `Europe/Berlin`. Default: UTC.',
  ),
  outputTimezone: zone.describe('The zone of calendar intervals and charts alone. Default: `timezone`.'),
};

export const timeFields = {
  timespan: z.string().optional().describe('`start/end`, `start/period` or `period/end`. Default: the past week.'),
  from: bound.describe('In place of `timespan`: a year, month, day or time, or epoch milliseconds.'),
  to: bound.describe('Likewise. A year, month or day is included whole. Default: now.'),
  resultTime: z
    .string()
    .refine((text) => parseInstant(text, Date.now()), 'must be an ISO 8601 time')
    .optional()
    .describe('Only the values with this result time.'),
};

type TimeParameters = z.output<z.ZodObject<typeof timeFields & typeof zoneFields>>;

/** Which values a request asks for. */
export interface Selection {
  window: TimeWindow;
  /** Values for periods are chosen by where their periods lie, rather than by their timestamps. */
  byPeriod: boolean;
  resultTime?: number | undefined;
}

export function calendarZone({ outputTimezone, timezone }: TimeParameters): string {
  return outputTimezone ?? timezone ?? 'UTC';
}

/** `isReduced` says that the answer stays small however long the timespan is, which lifts the default restriction. */
export function selectionOf(asked: TimeParameters, config: Config, isReduced = false): Selection {
  const { timespan, from, to, timezone = 'UTC' } = asked;
  const now = Date.now();
  const byPeriod = from !== undefined || to !== undefined;
  let window = parseWindow(asked, now, timezone) ?? parseTimespan(DEFAULT_TIMESPAN, now, 'timespan', timezone);

  const longest = config.requestIntervalRestriction;
  if ((config.restrictsEveryTimespan || !isReduced) && exceedsPeriod(window, longest, timezone)) {
    if ((timespan ?? from) !== undefined) throw tooLong(byPeriod ? 'from' : 'timespan', config);
    window = parseTimespan(`${longest}/now`, window.end);
  }
  const resultTime = asked.resultTime && parseInstant(asked.resultTime, now, timezone)?.epochMilliseconds;
  return { window, byPeriod, resultTime: resultTime === '' ? undefined : resultTime };
}

/** The store does not keep the values of single result times. */
export function isLongSpan({ window, resultTime }: Selection): boolean {
  return window.end - window.start > LONG_SPAN && resultTime === undefined;
}

/** The window whose stored values can be asked for while the series is still looked up. */
export function windowToFetchAhead(selection: Selection): TimeWindow | undefined {
  return selection.resultTime === undefined && !isLongSpan(selection) ? selection.window : undefined;
}

/** The window of a `timespan` whose values are read as they are. */
export function windowOf(timespan: string | undefined, config: Config): TimeWindow {
  return selectionOf({ timespan }, config).window;
}

function tooLong(locator: string, { requestIntervalRestriction: longest, restrictsEveryTimespan }: Config): Error {
  return invalidParameter(locator, `The timespan is longer than the limit of ${longest}.`, [
    `The gateway's requestIntervalRestriction is ${longest}. Ask for the values in several shorter timespans.`,
    ...(restrictsEveryTimespan
      ? []
      : [
          'With aggregate, or generalize=true&generalizing_algorithm=minmax and a threshold above 0, a timespan may be of any length.',
        ]),
  ]);
}
