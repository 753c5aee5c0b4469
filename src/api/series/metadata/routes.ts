import { Hono } from 'hono';
import * as z from 'zod';
import type { Config } from '../../../config/schema.ts';
import { capitalised } from '../../../model/text.ts';
import type { ApiEnv, Operation } from '../../api.ts';
import { errorResponse } from '../errors.ts';
import { metadataSchemas } from '../schemas.ts';
import { COLLECTION_NAMES } from './collections.ts';
import { extrasSchema } from './extras.ts';
import {
  getExtras,
  getItem,
  getList,
  getRoot,
  getSearch,
  itemSchema,
  listSchema,
  rootSchema,
  searchSchema,
} from './handlers.ts';
import { getLatest, latestOperation } from './latest.ts';

export function metadataRoutes(config: Config): Hono<ApiEnv> {
  const routes = new Hono<ApiEnv>();
  for (const suffix of ['', '.json']) {
    routes.get(`/${suffix}`, (c) => getRoot(c, config));
    routes.get(`/search${suffix}`, (c) => getSearch(c, config));
    routes.get(`/latest${suffix}`, (c) => getLatest(c, config));
    for (const name of COLLECTION_NAMES) {
      routes.get(`/${name}${suffix}`, (c) => getList(c, config, name));
      routes.get(`/${name}/:id/extras${suffix}`, (c) => getExtras(c, config, name));
    }
  }
  for (const name of COLLECTION_NAMES) routes.get(`/${name}/:id`, (c) => getItem(c, config, name));
  return routes;
}

export function metadataOperations(): Operation[] {
  const schemas = metadataSchemas();
  const get = (id: string, path: string, summary: string, query: z.ZodType, json: z.ZodType): Operation => {
    const responses = { 200: { description: `${summary}.`, json }, default: errorResponse };
    return { id, method: 'get', path, summary, query, responses };
  };
  return [
    get('getSeriesRoot', '/', 'The collections', rootSchema, schemas.root),
    get('searchLabels', '/search', 'Everything whose label holds a text', searchSchema, schemas.search),
    latestOperation(),
    ...COLLECTION_NAMES.flatMap((name) => {
      const title = capitalised(name);
      return [
        get(`list${title}`, `/${name}`, `The ${name}, by label`, listSchema, z.array(schemas[name])),
        get(`get${title}Item`, `/${name}/{id}`, `One of the ${name}`, itemSchema, schemas[name]),
        get(`get${title}Extras`, `/${name}/{id}/extras`, `More on one of the ${name}`, extrasSchema, schemas.extras),
      ];
    }),
  ];
}
