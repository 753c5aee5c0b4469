import * as z from 'zod';
import type { Operation, OperationResponse } from '../api.ts';
import { occurrenceQuery } from '../occurrence.ts';
import { answerSchemas, executeBody, executeQuery, formatQuery, outputQuery } from './schemas.ts';

const SERVICE = '/{serviceId}';
const PROCESS = `${SERVICE}/processes/{processId}`;
const JOB = `${PROCESS}/jobs/{jobId}`;

export function tamisOperations(): Operation[] {
  const { service, summary, process, status, output, result, report } = answerSchemas();
  const answers = (responses: Record<number, OperationResponse>): Operation['responses'] => ({
    ...responses,
    default: { description: 'An exception report.', json: report.meta({ title: 'TamisExceptionReport' }) },
  });
  const get = (id: string, path: string, summary: string, json: z.ZodType): Operation => ({
    id,
    method: 'get',
    path,
    summary,
    query: formatQuery,
    responses: answers({ 200: { description: `${summary}.`, json } }),
  });
  return [
    get('listProcessServices', '/', 'The processing services', z.array(service)),
    get('getProcessService', SERVICE, 'A processing service', service),
    get('listProcesses', `${SERVICE}/processes`, "A service's processes", z.array(summary)),
    get('describeProcess', PROCESS, "A process's inputs and outputs", process),
    {
      id: 'executeProcess',
      method: 'post',
      path: PROCESS,
      summary: 'Run a process',
      query: executeQuery,
      body: executeBody,
      responses: answers({
        200: { description: 'The outputs of a synchronous run.', json: result },
        201: { description: 'The job is at `Location`.' },
      }),
    },
    get('getJob', JOB, "A job's status", status),
    {
      id: 'dismissJob',
      method: 'delete',
      path: JOB,
      summary: 'Forget a job, and cancel it where the server can',
      responses: answers({ 200: { description: 'The job is gone.' } }),
    },
    get('listJobOutputs', `${JOB}/outputs`, "A successful job's outputs", result),
    { ...get('getJobOutput', `${JOB}/outputs/{outputId}`, 'One output', output), query: outputQuery },
    {
      id: 'getJobOutputContent',
      method: 'get',
      path: `${JOB}/outputs/{outputId}/content`,
      summary: "An output's own bytes",
      query: occurrenceQuery,
      responses: answers({ 200: { description: "The content, in the output's media type.", media: ['*/*'] } }),
    },
    get('getJobExceptions', `${JOB}/exceptions`, 'Why a job failed', report),
  ];
}
