import { Hono } from 'hono';
import type { Config } from '../../config/schema.ts';
import type { Api, ApiEnv } from '../api.ts';

export function seriesApi(_dependencies: { config: Config; metadata: KVNamespace }): Api {
  return { mount: '/api/v1', routes: new Hono<ApiEnv>(), errorBody: (error) => error.toData(), operations: () => [] };
}
