import { type Markup, xmlDocument } from '../../src/xml/write.ts';
import { capabilities, exceptionReport, mediaTypeOf, processOfferings, result, statusInfo } from './documents.ts';
import { type Job, Jobs, runJob } from './jobs.ts';
import { findProcess, readOrder } from './order.ts';
import { Refusal } from './process.ts';
import { PROCESSES } from './processes.ts';

/** A WPS 2.0 for `/wps` and `/wps/*`: Execute by XML POST, all else by KVP GET. */
export function createWps(): (request: Request) => Promise<Response> {
  const jobs = new Jobs();
  return async (request) => {
    const url = new URL(request.url);
    try {
      const [, jobId, outputId] = /^\/wps\/results\/([^/]+)\/([^/]+)$/.exec(url.pathname) ?? [];
      if (outputId) return rawOutput(jobs.find(jobId), outputId);
      return request.method === 'POST' ? await execute(jobs, url, await request.text()) : answerQuery(jobs, url);
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      return xmlResponse(exceptionReport(thrown), thrown.code === 'NoApplicableCode' ? 500 : 400);
    }
  };
}

async function execute(jobs: Jobs, url: URL, body: string): Promise<Response> {
  const job = jobs.accept(readOrder(body));
  const accepted = statusInfo(job);
  const run = runJob(job, url.origin);
  if (job.order.isAsync) return xmlResponse(accepted);
  await run;
  return resultResponse(url, job);
}

function answerQuery(jobs: Jobs, url: URL): Response {
  const query = new Map([...url.searchParams].map(([name, value]) => [name.toLowerCase(), value]));
  const required = (name: string, expected?: string): string => {
    const value = query.get(name.toLowerCase());
    if (!value) throw new Refusal('MissingParameterValue', name, `The parameter ${name} is missing.`);
    if (expected && value !== expected) throw new Refusal('InvalidParameterValue', name, `It must be ${expected}.`);
    return value;
  };
  required('service', 'WPS');
  const operation = required('request');
  if (operation === 'GetCapabilities') {
    const isAccepted = (query.get('acceptversions') ?? '2.0.0').split(',').includes('2.0.0');
    if (!isAccepted) throw new Refusal('VersionNegotiationFailed', 'AcceptVersions', 'Only 2.0.0 is supported.');
    return xmlResponse(capabilities(`${url.origin}/wps`, PROCESSES));
  }
  required('version', '2.0.0');
  switch (operation) {
    case 'DescribeProcess': {
      const ids = required('identifier');
      return xmlResponse(processOfferings(/^all$/i.test(ids) ? PROCESSES : ids.split(',').map(findProcess)));
    }
    case 'GetStatus':
      return xmlResponse(statusInfo(jobs.find(required('jobId'))));
    case 'GetResult':
      return resultResponse(url, jobs.find(required('jobId')));
    case 'Dismiss':
      return xmlResponse(statusInfo(jobs.dismiss(required('jobId'))));
    default:
      throw new Refusal('OperationNotSupported', operation, 'This operation is not offered by GET.');
  }
}

function resultResponse(url: URL, job: Job): Response {
  if (job.failure) throw job.failure;
  if (job.status !== 'Succeeded') throw new Refusal('ResultNotReady', job.id, 'The job has not finished.');
  const { isRaw, outputs } = job.order;
  return isRaw ? rawOutput(job, outputs[0]?.parameter.id) : xmlResponse(result(`${url.origin}/wps`, job));
}

function rawOutput(job: Job, outputId: string | undefined): Response {
  const parameter = job.order.process.outputs.find(({ id }) => id === outputId);
  const value = parameter && job.outputs[parameter.id];
  if (!parameter || value === undefined) throw new Refusal('NoSuchOutput', outputId, 'The job has no such output.');
  return new Response(value, { headers: { 'Content-Type': mediaTypeOf(parameter) } });
}

function xmlResponse(root: Markup, status = 200): Response {
  return new Response(xmlDocument(root), { status, headers: { 'Content-Type': 'application/xml;charset=UTF-8' } });
}
