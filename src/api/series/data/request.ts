import type { Context } from 'hono';
import * as z from 'zod';
import type { Config } from '../../../config/schema.ts';
import { invalidParameter } from '../../../model/error.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { ApiEnv } from '../../api.ts';
import { list } from '../parameters.ts';
import { type Selection, windowToFetchAhead } from './time.ts';

/** For the routes that have no series in their path. */
export const seriesListFields = {
  timeseries: list.optional().describe('The ids of the series; also `datasets`.'),
  styleOptions: z.record(z.string(), z.unknown()).optional().describe('Styles by id. Its keys can name the series.'),
};

interface SeriesList {
  timeseries?: string[] | undefined;
  styleOptions?: Record<string, unknown> | undefined;
}

/** The series of the path's `:id`, else those that the parameters name. One unknown id is 404. */
export async function requestedSeries(
  c: Context<ApiEnv>,
  named: SeriesList,
  config: Config,
  selection: Selection,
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
  const window = windowToFetchAhead(selection);
  const found = await Promise.allSettled(ids.map((id) => c.var.series.find(id, window)));
  return found.map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}
