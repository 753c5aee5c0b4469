import type { Context } from 'hono';
import type { Config } from '../../../config/schema.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { Present } from '../../../series/live/socket-hub.ts';
import type { ApiEnv, Operation } from '../../api.ts';
import { flag } from '../../fields.ts';
import { localeFields } from '../../labels.ts';
import { streamJson } from '../../stream.ts';
import { errorResponse } from '../errors.ts';
import { pageOf, pagingFields } from '../paging.ts';
import { readParameters } from '../parameters.ts';
import { latestValuesSchema } from '../schemas.ts';
import { viewOf } from './handlers.ts';
import { type FeatureView, writeFeatures } from './latest-features.ts';
import { centreOf } from './places.ts';
import { assertAnswerable, filterSchema, reportUnusedFilters, select } from './select.ts';

const latestSchema = filterSchema.extend({
  ...localeFields,
  ...pagingFields,
  details: flag.default(false).describe("Adds each value's period and the server's own quality code."),
});

export async function getLatest(c: Context<ApiEnv>, config: Config): Promise<Response> {
  const asked = await readParameters(c, latestSchema, config.limits);
  const reader = c.var.series;
  const [view] = await Promise.all([viewOf(c, config, asked), reader.ends.loadFollowed()]);
  reportUnusedFilters(c, 'timeseries', asked);
  const { items } = select('timeseries', asked, view, { byDistance: true });
  assertAnswerable(asked, view, !items.length);
  const { from, to, headers } = pageOf(c, asked, items.length);
  const page = items.slice(from, to) as Series[];
  const { checkedAt, current } = await reader.ends.refresh(page, config.latestValuesPerRequest, { wantsFirst: false });
  const presents = new Map(
    page.map((series): [string, Present] => [
      series.id,
      { lastValue: series.lastValue, uom: series.uom, checkedAt: checkedAt.get(series) },
    ]),
  );
  const { crs, forceXY, details } = asked;
  const look: FeatureView = {
    languages: view.labels.languages,
    crs: crs.name,
    forceXY,
    details,
    centre: centreOf(asked),
  };
  if (c.req.header('Upgrade')?.toLowerCase() === 'websocket') {
    const serviceIds = [...new Set(page.map(({ service }) => service.id))];
    return reader.openSocket({ ids: [...presents.keys()], serviceIds, view: look }, presents);
  }
  headers.set('Weir-Latest-Values', `${current}/${page.length}`);
  const updates = Array.from(presents, ([id, present]) => ({ id, present }));
  return streamJson(writeFeatures(look, updates, view.catalogue, config), headers);
}

export function latestOperation(): Operation {
  const upgrade =
    'With `Upgrade: websocket`: a socket that gets this collection, and then a collection of the features that have changed.';
  return {
    id: 'getLatest',
    method: 'get',
    path: '/latest',
    summary: 'The last value and status of many series',
    query: latestSchema,
    responses: {
      101: { description: upgrade },
      200: { description: 'A GeoJSON feature for each series.', json: latestValuesSchema() },
      default: errorResponse,
    },
  };
}
