import { type Context, Hono } from 'hono';
import type { Limits } from '../../config/limits.ts';
import { Trace } from '../../model/trace.ts';
import type { Processing } from '../../processes/processing.ts';
import type { Api, ApiEnv } from '../api.ts';
import { keepExactNumbers } from '../exact-numbers.ts';
import { openApiDocument, openApiType } from '../openapi/document.ts';
import { referenceResponse } from '../openapi/reference-page.ts';
import { jsonResponse } from '../respond.ts';
import { jsonBody, validated, validQuery } from '../validate.ts';
import { processDocument, runsSynchronously } from './descriptions.ts';
import {
  conformanceDocument,
  exceptionDocument,
  landingDocument,
  listDocument,
  servicesDocument,
  statusDocument,
} from './documents.ts';
import { prefersAsync, readExecuteBody } from './execute-request.ts';
import { withLinkHint } from './inputs.ts';
import { jobRoutes } from './job-routes.ts';
import { jobUrl, MOUNT, serviceUrl } from './links.ts';
import { methodsAt, ogcOperations, serviceOperations } from './operations.ts';
import { Results } from './results.ts';
import { executeBody, pageQuery } from './schemas.ts';

const TITLE = 'OGC API - Processes';
const PROCESS = '/:serviceId/processes/:processId';

/** OGC API - Processes, Part 1: Core, version 1.0 (OGC 18-062r2). Each service is an API of its own. */
export function ogcApi(processing: Processing, limits: Limits): Api {
  const routes = new Hono<ApiEnv>();

  routes.get('/', (c) => jsonResponse(servicesDocument(c.var.base, [...processing.services.keys()])));

  routes.get('/:serviceId', async (c) => {
    const service = processing.service(c.req.param('serviceId'));
    // Clients start here on their way to a job too, which does not need its server to be up.
    return jsonResponse(landingDocument(c.var.base, service.id, await service.naming(c.var.trace)));
  });

  const definition = (c: Context<ApiEnv>): object => {
    const { id, policy } = processing.service(c.req.param('serviceId') ?? '');
    const api = { title: TITLE, mount: '', operations: serviceOperations };
    c.var.trace.expiresBy(Number.POSITIVE_INFINITY);
    return openApiDocument([api], { openapi: '3.0', title: policy.name ?? id, url: serviceUrl(c.var.base, id) });
  };
  routes.get('/:serviceId/api', (c) => jsonResponse(definition(c), 200, { 'Content-Type': openApiType('3.0') }));
  routes.get('/:serviceId/api.html', (c) =>
    referenceResponse(definition(c), `${serviceUrl(c.var.base, c.req.param('serviceId'))}/api`),
  );

  routes.get('/:serviceId/conformance', (c) => {
    processing.service(c.req.param('serviceId'));
    return jsonResponse(conformanceDocument());
  });

  routes.get('/:serviceId/processes', validQuery(pageQuery), async (c) => {
    const service = processing.service(c.req.param('serviceId'));
    const { processes } = await service.overview(c.var.trace);
    return jsonResponse(listDocument(c.var.base, service.id, processes, c.req.valid('query')));
  });

  routes.get(PROCESS, async (c) => {
    const service = processing.service(c.req.param('serviceId'));
    const process = await service.describe(c.req.param('processId'), c.var.trace);
    return jsonResponse(processDocument(c.var.base, service.id, process));
  });

  routes.post(`${PROCESS}/execution`, async (c) => {
    const { base, series, trace } = c.var;
    const service = processing.service(c.req.param('serviceId'));
    // The description's age says nothing about this answer, so it gets a trace of its own.
    const process = await service.describe(c.req.param('processId'), new Trace());
    const body = validated(executeBody, await jsonBody(c, limits, keepExactNumbers));
    const isPreferred = prefersAsync(c.req.header('Prefer'));
    const request = readExecuteBody(process, body, runsSynchronously(process, isPreferred));
    const context = { bases: [base, new URL(c.req.url).origin], series, hold: trace.hold };
    const results = await processing.execute(service, request, context).catch((thrown) => {
      throw withLinkHint(thrown, process, body.inputs);
    });
    const url = jobUrl(base, results.job);
    if (!request.isSync) {
      const headers = { Location: url, ...(isPreferred && { 'Preference-Applied': 'respond-async' }) };
      return jsonResponse(statusDocument(base, results.job), 201, headers);
    }
    const response = await new Results(results, process, { processing, limits, base, trace }).response();
    const isKept = request.keepsJob || results.outputs.some(({ kind }) => kind === 'reference');
    if (isKept) response.headers.append('Link', `<${url}>; rel="monitor"`);
    return response;
  });

  routes.route('/', jobRoutes(processing, limits));

  return { title: TITLE, mount: MOUNT, routes, errorBody: exceptionDocument, operations: ogcOperations, methodsAt };
}
