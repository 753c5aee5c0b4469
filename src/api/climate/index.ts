import { type Context, Hono } from 'hono';
import { accepts } from 'hono/accepts';
import type * as z from 'zod';
import type { WeirError } from '../../model/error.ts';
import type { Api, ApiEnv } from '../api.ts';
import { JSON_TYPE } from '../respond.ts';
import { encoded, streamResponse } from '../stream.ts';
import { validated } from '../validate.ts';
import { type ClimateDependencies, sampleCoverage } from './coverages.ts';
import { coverageJson, type JsonText, objectEndingIn, rowsJson, trendJson } from './json.ts';
import { analyseObservations } from './observations.ts';
import { COVERAGE_JSON_TYPES, operations } from './operations.ts';
import { coverageQuery, formatQuery, observationQuery } from './queries.ts';

export function climateApi(dependencies: ClimateDependencies): Api {
  const { config } = dependencies;
  const routes = new Hono<ApiEnv>();

  routes.get('/observations/:station/time-series/:variable', async (c) => {
    const station = c.req.param('station');
    const [variable] = withoutExtension(c.req.param('variable'));
    const type = mediaType(c);
    const answer = await analyseObservations(station, variable, queryOf(c, observationQuery), c.var.series, config);
    const members = { station_id: station, mann_kendall_trend: trendJson(answer.trend) };
    if (type !== JSON_TYPE) return streamed(coverageJson(answer.curves, members), type);
    return streamed(objectEndingIn(members, 'values', rowsJson(answer.curves)), type);
  });

  routes.get('/coverages/time-series/:coverage', async (c) => {
    const [id] = withoutExtension(c.req.param('coverage'));
    dependencies.coverages.find(id);
    const type = mediaType(c);
    const answer = await sampleCoverage(id, queryOf(c, coverageQuery), c.var, dependencies);
    return streamed(type === JSON_TYPE ? rowsJson(answer.curves) : coverageJson(answer.curves, {}), type);
  });

  return { mount: '/api/v2', routes, errorBody, operations };
}

function errorBody({ status, code, message, details }: WeirError): unknown {
  return { status, code, message, parameter: details.locator, hints: details.hints };
}

function withoutExtension(segment: string): [name: string, extension: 'png' | 'svg' | undefined] {
  const extension = (['png', 'svg'] as const).find((known) => segment.endsWith(`.${known}`));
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
