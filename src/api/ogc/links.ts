import type { JobAddress } from '../../processes/jobs/job.ts';
import { pathSegment } from '../path-segment.ts';
import type { Answer } from './schemas.ts';

export const MOUNT = '/ogc';

export const RELATION = 'http://www.opengis.net/def/rel/ogc/1.0/';

export function serviceUrl(base: string, serviceId: string): string {
  return `${base}${MOUNT}/${serviceId}`;
}

export function processUrl(base: string, serviceId: string, processId: string): string {
  return `${serviceUrl(base, serviceId)}/processes/${pathSegment(processId)}`;
}

export function jobUrl(base: string, { serviceId, jobId }: JobAddress): string {
  return `${serviceUrl(base, serviceId)}/jobs/${jobId}`;
}

export function outputUrl(base: string, job: JobAddress, outputId: string, occurrence: number): string {
  return `${jobUrl(base, job)}/results/${pathSegment(outputId)}${occurrence ? `?occurrence=${occurrence}` : ''}`;
}

export function link(rel: string, href: string, title: string, type = 'application/json'): Answer<'link'> {
  return { href, rel, type, title };
}
