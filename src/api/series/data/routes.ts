import { type Context, Hono } from 'hono';
import * as z from 'zod';
import type { Config } from '../../../config/schema.ts';
import { CONNECTIONS, mapBounded } from '../../../model/async.ts';
import { sliceColumns } from '../../../model/columns.ts';
import type { ApiEnv, Operation } from '../../api.ts';
import { Labels, localeFields } from '../../labels.ts';
import { streamJson } from '../../stream.ts';
import { errorResponse } from '../errors.ts';
import { formatOf, suffixOf } from '../formats.ts';
import { pageOf, pagingFields } from '../paging.ts';
import { readParameters } from '../parameters.ts';
import { dataSchemas } from '../schemas.ts';
import { csvFields, csvResponse } from './csv.ts';
import { layoutOf, writeKeyed, writePlain } from './json.ts';
import { readData, readingSchema, type SeriesData } from './read.ts';
import { requestedSeries, seriesListFields, windowOf } from './request.ts';

export const DATA_PATHS = [
  { name: 'Timeseries', collection: 'timeseries', action: 'getData' },
  { name: 'Dataset', collection: 'datasets', action: 'data' },
];

const dataSchema = readingSchema.extend({
  ...localeFields,
  ...csvFields,
  format: z.string().default('tvp').describe('The layout of JSON: `tvp`, `flot` or `highcharts`.'),
});
const oneSchema = dataSchema.extend(pagingFields);
const severalSchema = dataSchema.extend(seriesListFields);

export function dataRoutes(config: Config): Hono<ApiEnv> {
  const routes = new Hono<ApiEnv>();
  const one = async (c: Context<ApiEnv>): Promise<Response> => {
    const asked = await readParameters(c, oneSchema, config.limits);
    return answer(c, asked, config, (all, layout) => {
      const data = all[0] as SeriesData;
      const { from, to, headers } = pageOf(c, asked, data.columns.times.length);
      const page = { ...data, columns: sliceColumns(data.columns, from, to) };
      return streamJson(asked.expanded ? writeKeyed([page], layout) : writePlain(page, layout), headers);
    });
  };
  const several = async (c: Context<ApiEnv>): Promise<Response> => {
    const asked = await readParameters(c, severalSchema, config.limits);
    return answer(c, asked, config, (all, layout) => streamJson(writeKeyed(all, layout)));
  };
  for (const { collection, action } of DATA_PATHS) {
    for (const suffix of ['', '.json', '.csv', '.zip']) {
      routes.get(`/${collection}/:id/${action}${suffix}`, one);
      routes.on(['GET', 'POST'], `/${collection}/${action}${suffix}`, several);
    }
  }
  return routes;
}

async function answer(
  c: Context<ApiEnv>,
  asked: z.output<typeof severalSchema>,
  config: Config,
  asJson: (all: SeriesData[], layout: ReturnType<typeof layoutOf>) => Response,
): Promise<Response> {
  const format = asked.zip && suffixOf(c) !== 'json' ? 'zip' : formatOf(c);
  const isCsv = format === 'csv' || format === 'zip';
  const reading = { ...asked, window: windowOf(asked.timespan, config), expanded: asked.expanded && !isCsv };
  const named = await requestedSeries(c, asked, config);
  const all = await mapBounded(named, CONNECTIONS, (series) => readData(c.var, series, reading, config));
  if (!isCsv) return asJson(all, layoutOf(asked.format, config));
  return csvResponse(all, new Labels(c, config, asked.locale), { ...asked, zip: format === 'zip' });
}

export function dataOperations(): Operation[] {
  const { plain, keyed } = dataSchemas();
  const responses = (json: z.ZodType): Operation['responses'] => ({
    200: { description: 'The values, ascending by time.', json, media: ['text/csv', 'application/zip'] },
    default: errorResponse,
  });
  return DATA_PATHS.flatMap(({ name, collection, action }): Operation[] => {
    const several = {
      path: `/${collection}/${action}`,
      summary: 'The values of several series',
      responses: responses(keyed),
    };
    return [
      {
        id: `get${name}Data`,
        method: 'get',
        path: `/${collection}/{id}/${action}`,
        summary: 'The values of one series',
        query: oneSchema,
        responses: responses(z.union([plain, keyed])),
      },
      { ...several, id: `getSeveral${name}Data`, method: 'get', query: severalSchema.omit({ styleOptions: true }) },
      { ...several, id: `postSeveral${name}Data`, method: 'post', body: severalSchema },
    ];
  });
}
