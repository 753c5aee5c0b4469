import { type Context, Hono } from 'hono';
import type { Limits } from '../../config/limits.ts';
import { WeirError } from '../../model/error.ts';
import { ProcessError } from '../../model/process-backend.ts';
import { Trace } from '../../model/trace.ts';
import type { JobQuery } from '../../processes/jobs/job.ts';
import type { Processing } from '../../processes/processing.ts';
import type { ApiEnv } from '../api.ts';
import { occurrenceQuery } from '../occurrence.ts';
import { jsonResponse } from '../respond.ts';
import { validQuery } from '../validate.ts';
import { dismissedDocument, statusDocument } from './documents.ts';
import { Results } from './results.ts';

const JOB = '/:serviceId/jobs/:jobId';

export function jobRoutes(processing: Processing, limits: Limits): Hono<ApiEnv> {
  const routes = new Hono<ApiEnv>();

  const successful = async (c: Context<ApiEnv>): Promise<Results> => {
    const results = await processing.results(queryOf(c), c.var.trace.hold);
    const { status, failure, serviceId, processId } = results.job;
    if (failure) throw new ProcessError(failure);
    if (status !== 'successful') throw new WeirError(404, 'ResultNotReady', 'The job has not finished yet.');
    // On the request's own trace, the description's age would get the results cached.
    const process = await processing.service(serviceId).describe(processId, new Trace());
    return new Results(results, process, { processing, limits, ...c.var });
  };

  routes.get(JOB, async (c) => jsonResponse(statusDocument(c.var.base, await processing.status(queryOf(c)))));

  routes.delete(JOB, async (c) => jsonResponse(dismissedDocument(c.var.base, await processing.dismiss(queryOf(c)))));

  routes.get(`${JOB}/results`, async (c) => (await successful(c)).response());

  routes.get(`${JOB}/results/:outputId`, validQuery(occurrenceQuery), async (c) =>
    (await successful(c)).outputResponse(c.req.param('outputId'), c.req.valid('query').occurrence),
  );

  return routes;
}

function queryOf(c: Context<ApiEnv>): JobQuery {
  const { serviceId = '', jobId = '' } = c.req.param();
  return { serviceId, jobId };
}
