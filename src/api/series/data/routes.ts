import { type Context, Hono } from 'hono';
import * as z from 'zod';
import type { Config } from '../../../config/schema.ts';
import { CONNECTIONS, mapBounded } from '../../../model/async.ts';
import { sliceColumns } from '../../../model/columns.ts';
import type { ApiEnv, Operation } from '../../api.ts';
import { flag } from '../../fields.ts';
import { Labels, localeFields } from '../../labels.ts';
import { streamJson } from '../../stream.ts';
import { errorResponse } from '../errors.ts';
import { formatOf, suffixOf } from '../formats.ts';
import { pageOf, pagingFields } from '../paging.ts';
import { ignoreParameters, readParameters } from '../parameters.ts';
import { dataSchemas } from '../schemas.ts';
import { csvFields, csvResponse } from './csv.ts';
import type { Detailing } from './details.ts';
import { type Layout, layoutOf, writeKeyed, writePlain } from './json.ts';
import { readData, readingSchema, type SeriesData } from './read.ts';
import { idleReducers, minmaxThreshold } from './reduce.ts';
import { requestedSeries, seriesListFields } from './request.ts';
import { selectionOf } from './time.ts';

export const DATA_PATHS = [
  { name: 'Timeseries', collection: 'timeseries', action: 'getData' },
  { name: 'Dataset', collection: 'datasets', action: 'data' },
];

const dataSchema = readingSchema.extend({
  ...localeFields,
  ...csvFields,
  details: flag.default(false).describe('Adds periods, quality and counts to `tvp` and CSV, where they are known.'),
  format: z.string().default('tvp').describe('The layout of JSON: `tvp`, `flot` or `highcharts`.'),
});
const oneSchema = dataSchema.extend(pagingFields);
const severalSchema = dataSchema.extend(seriesListFields);

export function dataRoutes(config: Config): Hono<ApiEnv> {
  const routes = new Hono<ApiEnv>();
  const one = async (c: Context<ApiEnv>): Promise<Response> => {
    const asked = await readParameters(c, oneSchema, config.limits);
    return answer(c, asked, config, (all, layout, detailing) => {
      const data = all[0] as SeriesData;
      const { from, to, headers } = pageOf(c, asked, data.columns.times.length);
      const page = { ...data, columns: sliceColumns(data.columns, from, to) };
      return streamJson(
        asked.expanded ? writeKeyed([page], layout, detailing) : writePlain(page, layout, detailing),
        headers,
      );
    });
  };
  const several = async (c: Context<ApiEnv>): Promise<Response> => {
    const asked = await readParameters(c, severalSchema, config.limits);
    return answer(c, asked, config, (all, layout, detailing) => streamJson(writeKeyed(all, layout, detailing)));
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
  asJson: (all: SeriesData[], layout: Layout, detailing: Detailing) => Response,
): Promise<Response> {
  const format = asked.zip && suffixOf(c) !== 'json' ? 'zip' : formatOf(c);
  const isCsv = format === 'csv' || format === 'zip';
  const reading = { ...asked, expanded: asked.expanded && !isCsv };
  const selection = selectionOf(asked, config, Boolean(asked.aggregate || minmaxThreshold(asked, config)));
  if (reading.expanded) c.var.series.expectReferences();
  const named = await requestedSeries(c, asked, config, selection);
  const all = await mapBounded(named, CONNECTIONS, (series) => readData(c.var, series, selection, reading, config));
  ignoreParameters(c, idleParameters(asked, isCsv, config));
  const detailing = { details: asked.details, window: selection.window };
  if (!isCsv) return asJson(all, layoutOf(asked.format, config), detailing);
  const labels = new Labels(c, config, asked.locale);
  return csvResponse(all, { ...asked, ...detailing, labels, zip: format === 'zip' });
}

/** The parameters that have no effect beside the others, or in this format. */
function idleParameters(asked: z.output<typeof severalSchema>, isCsv: boolean, config: Config): string[] {
  const isTvp = layoutOf(asked.format, config) === 'tvp';
  const effects = {
    outputTimezone: asked.aggregate,
    styleOptions: !asked.timeseries?.length,
    expandWithNextValuesBeyondInterval: !isCsv && asked.expanded && !asked.aggregate && !asked.resultTime,
    format: !isCsv && (!isTvp || /^tvp$/i.test(asked.format)),
    details: isCsv || isTvp,
  };
  return [
    ...idleReducers(asked, config),
    ...Object.entries(effects).flatMap(([name, hasEffect]) => (hasEffect ? [] : name)),
    ...(isCsv ? ['expanded', ...Object.keys(pagingFields)] : Object.keys({ ...csvFields, ...localeFields })),
  ];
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
