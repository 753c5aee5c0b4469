import type * as z from 'zod';
import type { Operation, OperationResponse } from '../api.ts';
import { occurrenceQuery } from '../occurrence.ts';
import { openApiType } from '../openapi/document.ts';
import { answerSchemas, executeBody, executeHeaders, pageQuery } from './schemas.ts';

const PROCESS = '/processes/{processID}';
const JOB = '/jobs/{jobID}';

export function ogcOperations(): Operation[] {
  const { landing, exception } = answerSchemas();
  const responses = {
    200: { description: 'A link to each landing page.', json: landing },
    default: { description: 'An error.', json: exception },
  };
  return [
    { id: 'listOgcServices', method: 'get', path: '/', summary: 'The services', responses },
    ...serviceOperations().map((operation) => ({ ...operation, path: `/{serviceId}${operation.path}` })),
  ];
}

/** The methods that a path below the mount takes. None if there is no such path. */
export function methodsAt(path: string): string[] {
  const segments = (text: string): string[] => text.replace(/\/$/, '').split('/');
  const given = segments(path);
  const fits = (pattern: string[]): boolean =>
    pattern.length === given.length && pattern.every((part, at) => part === given[at] || part.startsWith('{'));
  return ogcOperations()
    .filter((operation) => fits(segments(operation.path)))
    .flatMap(({ method }) => (method === 'get' ? ['GET', 'HEAD'] : method.toUpperCase()));
}

/** Relative to a service's landing page. */
export function serviceOperations(): Operation[] {
  const schemas = answerSchemas();
  const error = (description: string): OperationResponse => ({ description, json: schemas.exception });
  const answers = (responses: Operation['responses']): Operation['responses'] => ({
    ...responses,
    404: error('There is no such service, process, job or result.'),
    default: error('An error.'),
  });
  const get = (id: string, path: string, summary: string, json: z.ZodType): Operation => {
    return { id, method: 'get', path, summary, responses: answers({ 200: { description: `${summary}.`, json } }) };
  };
  const bytes = (id: string, path: string, summary: string, media: string): Operation => {
    const responses = answers({ 200: { description: `${summary}.`, media: [media] } });
    return { id, method: 'get', path, summary, responses };
  };
  const results = {
    200: {
      description: 'A document; or raw, one output in its own media type and several as multipart.',
      json: schemas.results,
      media: ['multipart/related', '*/*'],
    },
    204: { description: 'Raw, and all by reference: the outputs are in `Link` headers.' },
  };
  return [
    get('getOgcLandingPage', '/', 'The landing page', schemas.landing),
    bytes('getOgcDefinition', '/api', 'The definition of this service', openApiType('3.0')),
    bytes('getOgcReference', '/api.html', 'The definition of this service, as a page to read', 'text/html'),
    get('getOgcConformance', '/conformance', 'The conformance classes', schemas.conformance),
    { ...get('listOgcProcesses', '/processes', 'The processes', schemas.list), query: pageQuery },
    get('describeOgcProcess', PROCESS, "A process's inputs and outputs", schemas.process),
    {
      id: 'executeOgcProcess',
      method: 'post',
      path: `${PROCESS}/execution`,
      summary: 'Run a process',
      headers: executeHeaders,
      body: executeBody,
      responses: answers({ ...results, 201: { description: 'The job is at `Location`.', json: schemas.status } }),
    },
    get('getOgcJob', JOB, "A job's status", schemas.status),
    {
      id: 'dismissOgcJob',
      method: 'delete',
      path: JOB,
      summary: 'Forget a job, and cancel it where the server can',
      responses: answers({ 200: { description: "The job's last status.", json: schemas.status } }),
    },
    {
      id: 'getOgcResults',
      method: 'get',
      path: `${JOB}/results`,
      summary: "A job's results, in the form that its execution asked for",
      responses: answers(results),
    },
    { ...bytes('getOgcOutput', `${JOB}/results/{outputID}`, "An output's own bytes", '*/*'), query: occurrenceQuery },
  ];
}
