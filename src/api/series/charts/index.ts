import { type Context, Hono } from 'hono';
import type * as z from 'zod';
import { capitalised } from '../../../model/text.ts';
import type { ApiEnv, Operation } from '../../api.ts';
import { Labels } from '../../labels.ts';
import { PICTURE_TYPES, type PictureFormat, pictureResponse, renderPicture } from '../../pictures.ts';
import { idleReducers } from '../data/reduce.ts';
import { requestedSeries } from '../data/request.ts';
import { DATA_PATHS } from '../data/routes.ts';
import { selectionOf } from '../data/time.ts';
import { errorResponse } from '../errors.ts';
import { fileNameOf } from '../file-name.ts';
import { formatOf } from '../formats.ts';
import { ignoreParameters, readParameters } from '../parameters.ts';
import { type ChartParameters, idleParameters, oneSchema, recentSchema, severalSchema } from './parameters.ts';
import { type ChartRequest, readPicture } from './picture.ts';
import { type ChartDependencies, prerendered, RECENT_TIMESPANS } from './prerender.ts';

export { prerenderCharts } from './prerender.ts';

const FORMATS = Object.keys(PICTURE_TYPES) as PictureFormat[];

/** Shares the data routes' paths, and passes on whatever asks for no picture. */
export function chartRoutes(dependencies: ChartDependencies): Hono<ApiEnv> {
  const { config } = dependencies;
  const pictureFormat = (c: Context): PictureFormat | undefined => FORMATS.find((format) => format === formatOf(c));
  const requestOf = (c: Context<ApiEnv>, asked: ChartParameters): ChartRequest => {
    if (asked.expanded) c.var.series.expectReferences();
    const selection = selectionOf(asked, config, true);
    return { asked, selection, labels: new Labels(c, config, asked.locale), reader: c.var.series, config };
  };

  async function answer(c: Context<ApiEnv>, request: ChartRequest, format: PictureFormat): Promise<Response> {
    const isReport = format === 'pdf';
    const asked = { ...request.asked, sparkline: request.asked.sparkline && !isReport };
    const all = await requestedSeries(c, asked, config, request.selection);
    const picture = await readPicture(all, { ...request, asked, isReport });
    ignoreParameters(c, idleParameters(asked, picture.chart, isReport, config));
    const response = pictureResponse(await renderPicture(picture, format, c.var.trace), format, asked.base64);
    if (isReport) response.headers.set('Content-Disposition', `inline; ${fileNameOf(all, request.labels, format)}`);
    return response;
  }

  async function answerRecent(c: Context<ApiEnv>, name: string, timespan: string): Promise<Response> {
    const format = pictureFormat(c) ?? 'png';
    const request = requestOf(c, { ...(await readParameters(c, recentSchema, config.limits)), timespan });
    const series = await c.var.series.find(c.req.param('id') as string, request.selection.window);
    const copy = format === 'png' ? await prerendered(series, name, request, dependencies) : undefined;
    if (!copy) return answer(c, request, format);
    c.var.trace.expiresBy(copy.usableUntil);
    ignoreParameters(c, idleReducers(request.asked, config));
    const response = pictureResponse(copy.bytes, format, request.asked.base64);
    response.headers.set('Last-Modified', new Date(copy.renderedAt).toUTCString());
    return response;
  }

  const routes = new Hono<ApiEnv>();
  const add = (methods: string[], path: string, schema: typeof oneSchema | typeof severalSchema): void => {
    routes.on(methods, path, async (c, next) => {
      const format = pictureFormat(c);
      return format ? answer(c, requestOf(c, await readParameters(c, schema, config.limits)), format) : next();
    });
  };
  for (const { collection, action } of DATA_PATHS) {
    for (const suffix of ['', ...FORMATS.map((format) => `.${format}`)]) {
      add(['GET'], `/${collection}/:id/${action}${suffix}`, oneSchema);
      add(['GET', 'POST'], `/${collection}/${action}${suffix}`, severalSchema);
      for (const [name, timespan] of Object.entries(RECENT_TIMESPANS)) {
        routes.get(`/${collection}/:id/${name}${suffix}`, (c) => answerRecent(c, name, timespan));
      }
    }
  }
  return routes;
}

export function chartOperations(): Operation[] {
  const responses = (format: PictureFormat): Operation['responses'] => ({
    200: { description: format === 'pdf' ? 'The report.' : 'The chart.', media: [PICTURE_TYPES[format]] },
    default: errorResponse,
  });
  const get = (id: string, path: string, summary: string, query: z.ZodType, format: PictureFormat): Operation => {
    return { id, method: 'get', path, summary, query, responses: responses(format) };
  };
  return DATA_PATHS.flatMap(({ name, collection, action }) => [
    ...FORMATS.flatMap((format): Operation[] => {
      const id = name + capitalised(format);
      const what = format === 'pdf' ? 'A PDF report' : `A chart, as ${format.toUpperCase()},`;
      const [path, summary] = [`/${collection}/${action}.${format}`, `${what} of several series`];
      return [
        get(`get${id}`, `/${collection}/{id}/${action}.${format}`, `${what} of one series`, oneSchema, format),
        get(`getSeveral${id}`, path, summary, severalSchema.omit({ styleOptions: true }), format),
        { id: `postSeveral${id}`, method: 'post', path, summary, body: severalSchema, responses: responses(format) },
      ];
    }),
    ...Object.keys(RECENT_TIMESPANS).map((recent) => {
      const summary = `A chart of the past ${recent.replace('last', '').toLowerCase()}`;
      const path = `/${collection}/{id}/${recent}`;
      const chart = {
        description: 'PNG, unless a suffix or `Accept` says otherwise.',
        media: Object.values(PICTURE_TYPES),
      };
      const operation = get(`get${name}${capitalised(recent)}`, path, summary, recentSchema, 'png');
      return { ...operation, responses: { ...operation.responses, 200: chart } };
    }),
  ]);
}
