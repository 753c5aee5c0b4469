import { Hono } from 'hono';
import type { Config } from '../../config/schema.ts';
import type { Api, ApiEnv, Operation } from '../api.ts';
import { dataOperations, dataRoutes } from './data/routes.ts';
import { errorBody } from './errors.ts';
import { reportIgnored } from './ignored.ts';

function apiOf(parts: Hono<ApiEnv>[], operations: () => Operation[]): Api {
  const routes = new Hono<ApiEnv>().use(reportIgnored);
  for (const part of parts) routes.route('/', part);
  return { title: 'Series', mount: '/api/v1', routes, errorBody, operations };
}

/** The part that gives values as JSON or CSV, which a new isolate can set up without the rest. */
export function seriesDataApi(config: Config): Api {
  return apiOf([dataRoutes(config)], dataOperations);
}

/** The part that gives lists and items, which needs nothing of the charts. */
export async function seriesMetadataApi(config: Config): Promise<Api> {
  const { metadataOperations, metadataRoutes } = await import('./metadata/routes.ts');
  return apiOf([metadataRoutes(config)], metadataOperations);
}

export async function seriesApi(dependencies: { config: Config; metadata: KVNamespace }): Promise<Api> {
  const { config } = dependencies;
  const { chartOperations, chartRoutes } = await import('./charts/index.ts');
  const { metadataOperations, metadataRoutes } = await import('./metadata/routes.ts');
  // Charts share the data routes' paths, and `timeseries/getData` would pass for an item.
  return apiOf([chartRoutes(dependencies), dataRoutes(config), metadataRoutes(config)], () => [
    ...metadataOperations(),
    ...dataOperations(),
    ...chartOperations(),
  ]);
}
