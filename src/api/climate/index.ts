import { type Context, Hono } from 'hono';
import { accepts } from 'hono/accepts';
import type * as z from 'zod';
import type { Config } from '../../config/schema.ts';
import type { Coverages } from '../../coverage/coverages.ts';
import type { WeirError } from '../../model/error.ts';
import type { Api, ApiEnv } from '../api.ts';
import { Labels } from '../labels.ts';
import { JSON_TYPE, jsonResponse } from '../respond.ts';
import { encoded, streamResponse } from '../stream.ts';
import { validated } from '../validate.ts';
import { drawCoverage } from './charts/coverages.ts';
import { CHART_FORMATS, type ChartFormat, type ChartRequest, chartQuery, chartResponse } from './charts/index.ts';
import { drawObservations } from './charts/observations.ts';
import { sampleCoverage } from './coverages.ts';
import { coverageJson, type JsonText, objectEndingIn, rowsJson, trendJson } from './json.ts';
import { coverageList } from './list.ts';
import { analyseObservations } from './observations.ts';
import { COVERAGE_JSON_TYPES, operations } from './operations.ts';
import { coverageQuery, formatQuery, observationQuery } from './queries.ts';

export function climateApi({ config, coverages }: { config: Config; coverages: Coverages }): Api {
  const routes = new Hono<ApiEnv>();

  const labelsOf = (c: Context): Labels => {
    const { locale, language, lang } = c.req.query();
    return new Labels(c, config, locale || language || lang);
  };
  const chartRequest = (c: Context<ApiEnv>, format: ChartFormat): ChartRequest => {
    return { format, asked: queryOf(c, chartQuery), language: labelsOf(c).locale, config, trace: c.var.trace };
  };

  routes.get('/observations/:station/time-series/:variable', async (c) => {
    const station = c.req.param('station');
    const [variable, format] = withoutExtension(c.req.param('variable'));
    const query = queryOf(c, observationQuery);
    const read = () =>
      analyseObservations(station, variable, query, { reader: c.var.series, labels: labelsOf(c), config });
    if (format) return chartResponse(chartRequest(c, format), read, drawObservations);
    const type = mediaType(c);
    const { curves, trend } = await read();
    const members = { station_id: station, mann_kendall_trend: trendJson(trend) };
    if (type !== JSON_TYPE) return streamed(coverageJson(curves, members), type);
    return streamed(objectEndingIn(members, 'values', rowsJson(curves, queryOf(c, formatQuery).details)), type);
  });

  routes.get('/coverages', async (c) => jsonResponse(coverageList(await coverages.list(c.var.trace), c.var.base)));

  routes.get('/coverages/time-series/:coverage', async (c) => {
    const [id, format] = withoutExtension(c.req.param('coverage'));
    const { coverage } = coverages.find(id);
    const query = queryOf(c, coverageQuery);
    const stations = { reader: c.var.series, labels: labelsOf(c), config };
    const read = () => sampleCoverage(coverage, query, { ...stations, coverages, trace: c.var.trace });
    if (format) return chartResponse(chartRequest(c, format), read, drawCoverage);
    const type = mediaType(c);
    const { curves } = await read();
    return streamed(
      type === JSON_TYPE ? rowsJson(curves, queryOf(c, formatQuery).details) : coverageJson(curves, {}),
      type,
    );
  });

  return { title: 'Climate', mount: '/api/v2', routes, errorBody, operations };
}

function errorBody({ status, code, message, details }: WeirError): unknown {
  return { status, code, message, parameter: details.locator, hints: details.hints };
}

function withoutExtension(segment: string): [name: string, extension: ChartFormat | undefined] {
  const extension = CHART_FORMATS.find((known) => segment.endsWith(`.${known}`));
  return [extension ? segment.slice(0, -extension.length - 1) : segment, extension];
}

/** An empty parameter, as a form sends it, counts as absent. A repeated one arrives as an array. */
function queryOf<Schema extends z.ZodType>(c: Context, schema: Schema): z.output<Schema> {
  const entries = Object.entries(c.req.queries()).map(([name, written = []]) => {
    const values = [...new Set(written.filter((value) => value.trim()))];
    return [name, values.length > 1 ? values : values[0]];
  });
  return validated(schema, Object.fromEntries(entries));
}

function mediaType(c: Context): string {
  const { f } = queryOf(c, formatQuery);
  if (f) return f.toLowerCase() === 'json' ? JSON_TYPE : COVERAGE_JSON_TYPES[0];
  const supports = ['application/json', ...COVERAGE_JSON_TYPES];
  const accepted = accepts(c, { header: 'Accept', supports, default: 'application/json' });
  return accepted === 'application/json' ? JSON_TYPE : accepted;
}

function streamed(text: JsonText, type: string): Response {
  return streamResponse(encoded(text), type);
}
