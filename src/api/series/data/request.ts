import type { Context } from 'hono';
import * as z from 'zod';
import type { Config } from '../../../config/schema.ts';
import type { TimeWindow } from '../../../model/columns.ts';
import { invalidParameter } from '../../../model/error.ts';
import { exceedsPeriod, parseInstant, parseTimespan } from '../../../model/timespan.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { ApiEnv } from '../../api.ts';
import { list } from '../parameters.ts';

const DEFAULT_TIMESPAN = 'P7D/now';

export const timeFields = {
  timespan: z.string().optional().describe('`start/end`, `start/period` or `period/end`. Default: the past week.'),
  resultTime: z
    .string()
    .transform((text) => parseInstant(text, Date.now())?.epochMilliseconds)
    .pipe(z.number('must be an ISO 8601 time'))
    .optional()
    .describe('Only the values with this result time.'),
};

/** For the routes that have no series in their path. */
export const seriesListFields = {
  timeseries: list.optional().describe('The ids of the series; also `datasets`.'),
  styleOptions: z.record(z.string(), z.unknown()).optional().describe('Styles by id. Its keys can name the series.'),
};

/** The window of a `timespan` parameter, within `requestIntervalRestriction`. */
export function windowOf(timespan: string | undefined, { requestIntervalRestriction: longest }: Config): TimeWindow {
  const now = Date.now();
  const window = parseTimespan(timespan ?? DEFAULT_TIMESPAN, now);
  if (!exceedsPeriod(window, longest)) return window;
  if (timespan === undefined) return parseTimespan(`${longest}/now`, now);
  throw invalidParameter('timespan', `The timespan is longer than the limit of ${longest}.`, [
    'Ask for the values in several shorter timespans.',
  ]);
}

interface SeriesList {
  timeseries?: string[] | undefined;
  styleOptions?: Record<string, unknown> | undefined;
}

/** The series of the path's `:id`, else those that the parameters name. One unknown id is 404. `window` is what will be read. */
export async function requestedSeries(
  c: Context<ApiEnv>,
  named: SeriesList,
  config: Config,
  window?: TimeWindow,
): Promise<Series[]> {
  const inPath = c.req.param('id');
  const listed = named.timeseries?.length ? named.timeseries : Object.keys(named.styleOptions ?? {});
  const ids = inPath === undefined ? listed : [inPath];
  const { seriesPerRequest } = config.limits;
  if (!ids.length) {
    throw invalidParameter('timeseries', 'No series is named: list their ids in timeseries, datasets or styleOptions.');
  }
  if (ids.length > seriesPerRequest) {
    throw invalidParameter('timeseries', `${ids.length} timeseries are more than the limit of ${seriesPerRequest}.`);
  }
  const found = await Promise.allSettled(ids.map((id) => c.var.series.find(id, window)));
  return found.map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}
