import type {
  NamedValue,
  OutputDescription,
  ProcessDescription,
  ProcessSummary,
  ServiceDescription,
} from '../../model/process.ts';
import type { ProcessException } from '../../model/process-backend.ts';
import type { Job, JobAddress, JobResults } from '../../processes/jobs/job.ts';
import { textOf } from '../../processes/processing.ts';
import type { ProcessService } from '../../processes/service.ts';
import { pathSegment } from '../path-segment.ts';
import type { Answer } from './schemas.ts';

export const MOUNT = '/tamis-rest/api/v1/services';
export const TYPE_SEPARATOR = ' | ';

const UNDECLARED_TYPES = { literal: 'text/plain', bbox: 'text/xml', complex: 'application/octet-stream' };
const STATUSES = { accepted: 'Accepted', running: 'Running', successful: 'Successful', failed: 'Failed' } as const;

function processUrl(base: string, serviceId: string, processId: string): string {
  return `${base}${MOUNT}/${serviceId}/processes/${pathSegment(processId)}`;
}

export function jobUrl(base: string, { serviceId, processId, jobId }: JobAddress): string {
  return `${processUrl(base, serviceId, processId)}/jobs/${jobId}`;
}

export function serviceDocument(
  base: string,
  id: string,
  { title = id, contact = 'N/A' }: Pick<ServiceDescription, 'title' | 'contact'>,
): Answer<'service'> {
  return { id, label: title, type: 'WPS', url: `${base}${MOUNT}/${id}/`, contact };
}

function naming({ id, title, abstract }: ProcessSummary): Omit<Answer<'summary'>, 'url'> {
  return { id, label: title, description: abstract ?? title };
}

export function summaryDocument(base: string, serviceId: string, process: ProcessSummary): Answer<'summary'> {
  return { ...naming(process), url: processUrl(base, serviceId, process.id) };
}

function parameter({ id, title, kind, formats }: OutputDescription): Answer<'process'>['outputs'][number] {
  const type = formats.map(({ mediaType }) => mediaType).join(TYPE_SEPARATOR);
  return { id, label: title, type: type || UNDECLARED_TYPES[kind] };
}

export function processDocument(process: ProcessDescription): Answer<'process'> {
  return {
    ...naming(process),
    inputs: process.inputs.map((input) => ({ ...parameter(input), required: input.minOccurs > 0 })),
    outputs: process.outputs.map(parameter),
  };
}

export function statusDocument(base: string, job: Job): Answer<'status'> {
  const url = jobUrl(base, job);
  const extras = {
    accepted: { Progress: job.progress },
    running: { Progress: job.progress },
    successful: { Outputs: `${url}/outputs`, Output: `${url}/outputs` },
    failed: { Exceptions: `${url}/exceptions` },
  };
  return { StatusInfo: { JobID: job.jobId, Status: STATUSES[job.status], ...extras[job.status] } };
}

export function resultDocument(base: string, service: ProcessService, results: JobResults): Answer<'result'> {
  return { result: results.outputs.map((output) => outputDocument(base, service, results, output)) };
}

export function outputDocument(
  base: string,
  service: ProcessService,
  { job, outputs }: JobResults,
  output: NamedValue,
): Answer<'output'> {
  const isWantedAsLink = job.requestedOutputs.some(
    ({ id, transmission }) => id === output.id && transmission === 'reference',
  );
  if (output.kind !== 'reference' && !(output.kind === 'complex' && isWantedAsLink))
    return { ID: output.id, value: textOf(output) };
  const ownHref =
    output.kind === 'reference' && service.policy.proxyOutputs === false
      ? service.backend.publicHref?.(output)
      : undefined;
  const occurrence = outputs.filter(({ id }) => id === output.id).indexOf(output);
  const query = occurrence ? `?occurrence=${occurrence}` : '';
  return { ID: output.id, value: ownHref ?? `${jobUrl(base, job)}/outputs/${pathSegment(output.id)}/content${query}` };
}

export function exceptionReport(exceptions: ProcessException[]): Answer<'report'> {
  const Exceptions = exceptions.map(({ code, locator, texts }) => ({ Code: code, Locator: locator, Text: texts }));
  return { ExceptionReport: { Exceptions } };
}
