import { type Context, Hono } from 'hono';
import { WeirError } from '../../model/error.ts';
import type { NamedValue } from '../../model/process.ts';
import type { JobAddress, JobResults } from '../../processes/jobs/job.ts';
import type { Processing } from '../../processes/processing.ts';
import type { ApiEnv } from '../api.ts';
import { occurrenceOf, occurrenceQuery } from '../occurrence.ts';
import { outputResponse } from '../output-response.ts';
import { jsonResponse } from '../respond.ts';
import { validQuery } from '../validate.ts';
import { exceptionReport, outputDocument, resultDocument, statusDocument } from './documents.ts';
import { formatQuery, outputQuery } from './schemas.ts';

const JOB = '/:serviceId/processes/:processId/jobs/:jobId';

export function jobRoutes(processing: Processing): Hono<ApiEnv> {
  const routes = new Hono<ApiEnv>();
  const asJson = validQuery(formatQuery);

  const successful = async (c: Context<ApiEnv>): Promise<JobResults> => {
    const results = await processing.results(addressOf(c), c.var.trace.hold);
    const { status } = results.job;
    if (status === 'successful') return results;
    if (status === 'failed') throw new WeirError(404, 'JobFailed', 'The job has failed, and has no outputs.');
    throw new WeirError(404, 'ResultNotReady', 'The job has not finished yet.');
  };

  routes.get(JOB, asJson, async (c) => jsonResponse(statusDocument(c.var.base, await processing.status(addressOf(c)))));

  routes.delete(JOB, async (c) => {
    await processing.dismiss(addressOf(c));
    return new Response(null);
  });

  routes.get(`${JOB}/exceptions`, asJson, async (c) => {
    const { failure } = await processing.status(addressOf(c));
    if (!failure) throw new WeirError(404, 'NotFound', 'The job has not failed, and has no exceptions.');
    return jsonResponse(exceptionReport(failure.exceptions));
  });

  const listOutputs = async (c: Context<ApiEnv>): Promise<Response> => {
    const results = await successful(c);
    return jsonResponse(resultDocument(c.var.base, processing.service(results.job.serviceId), results));
  };
  routes.get(`${JOB}/outputs`, asJson, listOutputs);
  routes.get(`${JOB}/outputs.json`, asJson, listOutputs);

  routes.get(`${JOB}/outputs/:outputId`, validQuery(outputQuery), async (c) => {
    const { job, outputs } = await successful(c);
    const id = c.req.param('outputId');
    const output = findOutput(outputs, [id, id.replace(/\.json$/, '')], c.req.valid('query').occurrence);
    return jsonResponse(outputDocument(c.var.base, processing.service(job.serviceId), { job, outputs }, output));
  });

  routes.get(`${JOB}/outputs/:outputId/content`, validQuery(occurrenceQuery), async (c) => {
    const { job, outputs } = await successful(c);
    const output = findOutput(outputs, [c.req.param('outputId')], c.req.valid('query').occurrence);
    if (output.kind === 'reference') await c.var.trace.admit('data');
    return outputResponse(await processing.content(processing.service(job.serviceId), output));
  });

  return routes;
}

function addressOf(c: Context<ApiEnv>): JobAddress {
  const { serviceId = '', processId = '', jobId = '' } = c.req.param();
  return { serviceId, processId, jobId };
}

/** The first of the spellings that matches exactly, or else the first that matches in any case. */
function findOutput(outputs: NamedValue[], spellings: [string, ...string[]], occurrence: number): NamedValue {
  const exact = spellings.map((wanted) => outputs.find(({ id }) => id === wanted));
  const loose = spellings.map((wanted) => outputs.find(({ id }) => id.toLowerCase() === wanted.toLowerCase()));
  const first = [...exact, ...loose].find(Boolean);
  return occurrenceOf(outputs, first?.id ?? spellings[0], occurrence);
}
