import { Hono } from 'hono';
import type { Limits } from '../../config/limits.ts';
import { failureOf } from '../../model/process-backend.ts';
import { Trace } from '../../model/trace.ts';
import type { Processing } from '../../processes/processing.ts';
import type { Api, ApiEnv } from '../api.ts';
import { keepExactNumbers } from '../exact-numbers.ts';
import { jsonResponse } from '../respond.ts';
import { jsonBody, validated, validQuery } from '../validate.ts';
import {
  exceptionReport,
  jobUrl,
  MOUNT,
  processDocument,
  resultDocument,
  serviceDocument,
  summaryDocument,
} from './documents.ts';
import { readExecuteBody } from './execute-request.ts';
import { jobRoutes } from './job-routes.ts';
import { tamisOperations } from './operations.ts';
import { executeBody, executeQuery, formatQuery } from './schemas.ts';

const PROCESS = '/:serviceId/processes/:processId';

/** The TAMIS JSON API. */
export function tamisApi(processing: Processing, limits: Limits): Api {
  const routes = new Hono<ApiEnv>();
  const asJson = validQuery(formatQuery);

  routes.get('/', asJson, async (c) => {
    const { base, trace } = c.var;
    // A server that is down must not hide the others.
    const documents = [...processing.services.values()].map(async (service) =>
      serviceDocument(base, service.id, await service.naming(trace)),
    );
    return jsonResponse(await Promise.all(documents));
  });

  routes.get('/:serviceId', asJson, async (c) => {
    const service = processing.service(c.req.param('serviceId'));
    return jsonResponse(serviceDocument(c.var.base, service.id, await service.overview(c.var.trace)));
  });

  routes.get('/:serviceId/processes', asJson, async (c) => {
    const service = processing.service(c.req.param('serviceId'));
    const { processes } = await service.overview(c.var.trace);
    return jsonResponse(processes.map((process) => summaryDocument(c.var.base, service.id, process)));
  });

  routes.get(PROCESS, asJson, async (c) => {
    const service = processing.service(c.req.param('serviceId'));
    return jsonResponse(processDocument(await service.describe(c.req.param('processId'), c.var.trace)));
  });

  routes.post(PROCESS, validQuery(executeQuery), async (c) => {
    const { base, series, trace } = c.var;
    const isSync = c.req.valid('query')['sync-execute']?.toLowerCase() === 'true';
    const service = processing.service(c.req.param('serviceId'));
    // The description's age says nothing about this answer, so it gets a trace of its own.
    const process = await service.describe(c.req.param('processId'), new Trace());
    const body = validated(executeBody, await jsonBody(c, limits, keepExactNumbers));
    const context = { bases: [base, new URL(c.req.url).origin], series, hold: trace.hold };
    const results = await processing.execute(service, readExecuteBody(process, body, isSync), context);
    if (!isSync) return new Response(null, { status: 201, headers: { Location: jobUrl(base, results.job) } });
    return jsonResponse(resultDocument(base, service, results));
  });

  routes.route('/', jobRoutes(processing));

  return {
    title: 'TAMIS',
    mount: MOUNT,
    // The original's own documents write this.
    aliases: ['/tamis-rest/api/v1/service'],
    routes,
    errorBody: (error) => exceptionReport(failureOf(error).exceptions),
    operations: tamisOperations,
  };
}
