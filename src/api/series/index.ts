import { Hono } from 'hono';
import type { Config } from '../../config/schema.ts';
import type { Api, ApiEnv } from '../api.ts';
import { chartOperations, chartRoutes } from './charts/index.ts';
import { dataOperations, dataRoutes } from './data/routes.ts';
import { errorBody } from './errors.ts';
import { reportIgnored } from './ignored.ts';
import { MOUNT } from './metadata/handlers.ts';
import { metadataOperations, metadataRoutes } from './metadata/routes.ts';

export function seriesApi(dependencies: { config: Config; metadata: KVNamespace }): Api {
  // Charts share the data routes' paths, and `timeseries/getData` would pass for an item.
  const routes = new Hono<ApiEnv>()
    .use(reportIgnored)
    .route('/', chartRoutes(dependencies))
    .route('/', dataRoutes(dependencies.config))
    .route('/', metadataRoutes(dependencies.config));
  return {
    title: 'Series',
    mount: MOUNT,
    routes,
    errorBody,
    operations: () => [...metadataOperations(), ...dataOperations(), ...chartOperations()],
  };
}
