import * as z from 'zod';
import type { Operation } from '../api.ts';
import { PICTURE_TYPES } from '../pictures.ts';
import { CHART_FORMATS, chartQuery } from './charts/index.ts';
import { rowsSchema, trendSchema } from './json.ts';
import { coverageListSchema } from './list.ts';
import { coverageQuery, formatQuery, observationQuery } from './queries.ts';

/** The registered type, then the one that older clients ask for. */
export const COVERAGE_JSON_TYPES = ['application/vnd.cov+json', 'application/prs.coverage+json'] as const;

export function operations(): Operation[] {
  const error = {
    description: 'An error',
    json: z
      .object({
        status: z.int(),
        code: z.string(),
        message: z.string(),
        parameter: z.string().optional(),
        hints: z.array(z.string()).optional(),
      })
      .meta({ title: 'ClimateError' }),
  };
  const routes = [
    {
      id: 'getObservationTimeSeries',
      path: '/observations/{station_id}/time-series/{variable}',
      summary: "A station's values, with smoothing, decade means and a trend",
      query: observationQuery,
      json: z.object({ station_id: z.string(), mann_kendall_trend: trendSchema().nullable(), values: rowsSchema() }),
    },
    {
      id: 'getCoverageTimeSeries',
      path: '/coverages/time-series/{coverage}',
      summary: 'A coverage at points, with its bounds, related coverages and the nearest station',
      query: coverageQuery,
      json: rowsSchema(),
    },
  ];
  const list: Operation = {
    id: 'listCoverages',
    method: 'get',
    path: '/coverages',
    summary: 'The coverages, with their labels, units and extents',
    responses: { 200: { description: 'In the order of the settings', json: coverageListSchema() }, default: error },
  };
  const series = routes.flatMap(({ id, path, summary, query, json }): Operation[] => [
    {
      id,
      method: 'get',
      path,
      summary,
      query: z.object({ ...query.shape, ...formatQuery.shape }),
      responses: {
        200: { description: 'Rows, or CoverageJSON', json, media: [...COVERAGE_JSON_TYPES] },
        default: error,
      },
    },
    ...CHART_FORMATS.map(
      (format): Operation => ({
        id: id + format.replace(/^./, (initial) => initial.toUpperCase()),
        method: 'get',
        path: `${path}.${format}`,
        summary: `${summary}, as ${format.toUpperCase()}`,
        query: z.object({ ...query.shape, ...chartQuery.shape }),
        responses: { 200: { description: 'The chart', media: [PICTURE_TYPES[format]] }, default: error },
      }),
    ),
  ]);
  return [list, ...series];
}
