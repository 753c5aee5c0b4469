import { Hono } from 'hono';
import * as z from 'zod';
import type { Config } from '../../config/schema.ts';
import type { Coverages } from '../../coverage/coverages.ts';
import type { WeirError } from '../../model/error.ts';
import type { PurgeKind } from '../../model/trace.ts';
import type { SeriesRepository } from '../../series/repository.ts';
import type { Api, ApiEnv, Operation, OperationResponse } from '../api.ts';
import { KeyRing } from '../bearer.ts';
import { jsonResponse } from '../respond.ts';
import { healthSchema, summarise, type UpstreamHealth } from './health.ts';

export interface OperatorDependencies {
  config: Config;
  repository: SeriesRepository;
  coverages: Coverages;
  /** Must not call an upstream. */
  upstreams(): Promise<UpstreamHealth[]>;
}

/** The routes for whoever runs the gateway. Its error shape is also that of every path outside the other APIs. */
export function operatorApi({ config, repository, coverages, upstreams }: OperatorDependencies): Api {
  const routes = new Hono<ApiEnv>();
  const adminKeys = new KeyRing(config.adminKeys);
  const readerKeys = new KeyRing([...config.apiKeys, ...config.adminKeys]);

  routes.get('/health', async (c) => {
    const health = summarise(await upstreams());
    // A monitor needs no key, but a closed gateway does not tell it what stands behind.
    return jsonResponse(config.protect === 'all' && !readerKeys.opens(c.req.raw) ? { status: health.status } : health);
  });

  routes.delete('/admin/cache/:kind{timeseries|services|coverages}/:id', async (c) => {
    adminKeys.require(c.req.raw, 'an admin key');
    const { kind, id } = c.req.param();
    if (kind === 'coverages') await coverages.purge(id);
    else await (kind === 'services' ? repository.purgeService(id) : repository.purgeSeries(id));
    const sharedCache = await c.var.purgeAnswers(kind as PurgeKind, id);
    return new Response(null, { status: 204, headers: { 'Weir-Shared-Cache': sharedCache } });
  });

  return { title: 'Gateway', mount: '', routes, errorBody, operations };
}

export function errorBody({ status, code, message }: WeirError): unknown {
  return { status, code, message };
}

export function errorResponse(): OperationResponse {
  const json = z.object({ status: z.int(), code: z.string(), message: z.string() }).meta({ title: 'GatewayError' });
  return { description: 'An error', json };
}

function operations(): Operation[] {
  const error = errorResponse();
  const purge = (id: string, kind: string, summary: string): Operation => ({
    id,
    method: 'delete',
    path: `/admin/cache/${kind}/{id}`,
    summary,
    responses: { 204: { description: 'Purged' }, default: error },
  });
  return [
    {
      id: 'getHealth',
      method: 'get',
      path: '/health',
      summary: 'The state of each upstream, without calling it',
      responses: { 200: { description: 'The gateway is up', json: healthSchema() }, default: error },
    },
    purge('purgeSeries', 'timeseries', "Forget a series' stored values (admin key)"),
    purge('purgeService', 'services', "Forget a service's stored values, and harvest it again (admin key)"),
    purge('purgeCoverage', 'coverages', "Forget a coverage's samples (admin key)"),
  ];
}
