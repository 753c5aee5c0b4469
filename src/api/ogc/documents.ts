import type { WeirError } from '../../model/error.ts';
import type { ProcessSummary, ServiceDescription } from '../../model/process.ts';
import { type Failure, failureOf } from '../../model/process-backend.ts';
import type { Job } from '../../processes/jobs/job.ts';
import { openApiType } from '../openapi/document.ts';
import { summaryDocument } from './descriptions.ts';
import { jobUrl, link, MOUNT, RELATION, serviceUrl } from './links.ts';
import type { Answer } from './schemas.ts';

const CLASSES = ['core', 'ogc-process-description', 'json', 'oas30', 'dismiss'];

const NOT_FOUND_TYPES = new Map([
  ['NoSuchProcess', 'no-such-process'],
  ['NoSuchJob', 'no-such-job'],
  ['ResultNotReady', 'result-not-ready'],
]);

export function servicesDocument(base: string, serviceIds: string[]): Answer<'landing'> {
  return {
    title: 'OGC API - Processes',
    description: 'Each service has a landing page of its own.',
    links: [
      link('self', `${base}${MOUNT}/`, 'This document'),
      ...serviceIds.map((id) => link('item', `${serviceUrl(base, id)}/`, id)),
    ],
  };
}

export function landingDocument(
  base: string,
  serviceId: string,
  { title = serviceId, abstract }: Pick<ServiceDescription, 'title' | 'abstract'>,
): Answer<'landing'> {
  const url = serviceUrl(base, serviceId);
  return {
    title,
    description: abstract,
    links: [
      link('self', `${url}/`, 'This document'),
      link('service-desc', `${url}/api`, 'The API definition', openApiType('3.0')),
      link('service-doc', `${url}/api.html`, 'The API definition, as a page to read', 'text/html'),
      link(`${RELATION}conformance`, `${url}/conformance`, 'The conformance classes'),
      link(`${RELATION}processes`, `${url}/processes`, 'The processes'),
    ],
  };
}

export function conformanceDocument(): Answer<'conformance'> {
  return { conformsTo: CLASSES.map((name) => `http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/${name}`) };
}

export function listDocument(
  base: string,
  serviceId: string,
  processes: ProcessSummary[],
  { limit, offset }: { limit: number; offset: number },
): Answer<'list'> {
  const page = (start: number): string => `${serviceUrl(base, serviceId)}/processes?limit=${limit}&offset=${start}`;
  const links = [link('self', page(offset), 'This page')];
  if (offset > 0) links.push(link('prev', page(Math.max(0, offset - limit)), 'The previous page'));
  if (offset + limit < processes.length) links.push(link('next', page(offset + limit), 'The next page'));
  const shown = processes.slice(offset, offset + limit);
  return { processes: shown.map((process) => summaryDocument(base, serviceId, process)), links };
}

export function statusDocument(base: string, job: Job): Answer<'status'> {
  const url = jobUrl(base, job);
  const links = [link('self', url, 'The status')];
  if (job.finished === undefined) links.push(link('monitor', url, 'Where to ask how the job goes on'));
  // The results' media type depends on what the execution asked for.
  if (job.status === 'successful') links.push({ href: `${url}/results`, rel: `${RELATION}results`, title: 'Results' });
  if (job.status === 'failed') links.push(link(`${RELATION}exceptions`, `${url}/results`, 'Why the job failed'));
  const progress = job.status === 'successful' ? 100 : job.progress;
  return {
    type: 'process',
    jobID: job.jobId,
    processID: job.processId,
    status: job.status,
    message: job.failure ? detailOf(job.failure) : job.message,
    progress: progress && Math.round(progress),
    created: isoTime(job.created),
    started: isoTime(job.started),
    finished: isoTime(job.finished),
    updated: isoTime(job.updated),
    links,
  };
}

/** The job itself is gone, so nothing links to it. */
export function dismissedDocument(base: string, job: Job): Answer<'status'> {
  return {
    ...statusDocument(base, job),
    status: 'dismissed',
    message: undefined,
    updated: isoTime(Date.now()),
    links: [link('up', `${serviceUrl(base, job.serviceId)}/`, 'The service')],
  };
}

export function exceptionDocument(error: WeirError): Answer<'exception'> {
  const { status, code, details } = error;
  const name = status === 404 ? NOT_FOUND_TYPES.get(code) : undefined;
  return {
    type: name ? `http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/${name}` : code,
    title: code.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (initial) => ` ${initial.toLowerCase()}`),
    status,
    detail: detailOf(failureOf(error)),
    locator: details.locator,
  };
}

function detailOf({ exceptions }: Failure): string {
  return exceptions.flatMap(({ texts }) => texts).join(' ') || 'The process failed.';
}

function isoTime(time: number | undefined): string | undefined {
  return time === undefined ? undefined : new Date(time).toISOString();
}
