import { Hono } from 'hono';
import type { Config } from '../../../config/schema.ts';
import type { ApiEnv, Operation } from '../../api.ts';

export function chartRoutes(_dependencies: { config: Config; metadata: KVNamespace }): Hono<ApiEnv> {
  return new Hono<ApiEnv>();
}

export function chartOperations(): Operation[] {
  return [];
}
