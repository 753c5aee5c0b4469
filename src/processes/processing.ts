import { decodeBase64, isBase64Text } from '../model/base64.ts';
import { unreadable, unwrap, WeirError } from '../model/error.ts';
import {
  isBase64,
  isTextType,
  type NamedValue,
  type OutputRequest,
  type ProcessDescription,
} from '../model/process.ts';
import { type OutputContent, ProcessError } from '../model/process-backend.ts';
import type { Hold } from '../model/trace.ts';
import type { Remote } from '../storage/remote.ts';
import { isBusy } from '../upstream/value-budget.ts';
import { resolveInputUrls } from './input-urls.ts';
import { checkInputs } from './inputs.ts';
import type { JobObject } from './jobs/durable-object.ts';
import { type Job, type JobQuery, type JobResults, noSuchJob, runsInBackground } from './jobs/job.ts';
import { packed, unpacked } from './jobs/transport.ts';
import type { SeriesContext, SeriesUrls } from './series-urls.ts';
import { findService, type ProcessService } from './service.ts';

const JOB_ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export type JobStub = Remote<JobObject, 'start' | 'status' | 'results' | 'dismiss'>;

export interface ExecuteRequest {
  process: ProcessDescription;
  /** As the client gave them. */
  inputs: NamedValue[];
  /** From `chooseOutputs`. */
  outputs: OutputRequest[];
  isSync: boolean;
  /** Keeps the job of a synchronous run, because the answer will link to it. */
  keepsJob?: boolean;
  preferences?: Job['preferences'];
}

export interface ExecuteContext extends SeriesContext {
  hold: Hold;
}

/** Everything that an API does with processes and jobs. */
export class Processing {
  readonly services: ReadonlyMap<string, ProcessService>;
  readonly #seriesUrls: SeriesUrls;
  readonly #stubOf: (jobId: string) => JobStub;

  constructor(services: ProcessService[], seriesUrls: SeriesUrls, stubOf: (jobId: string) => JobStub) {
    this.services = new Map(services.map((service) => [service.id, service]));
    this.#seriesUrls = seriesUrls;
    this.#stubOf = stubOf;
  }

  /** Throws 404 for an unknown id. */
  service(id: string): ProcessService {
    return findService(this.services, id);
  }

  /**
   * Checks the inputs and starts a job, which is stored by the time this returns. A synchronous run returns its
   * outputs or throws its failure; its job is kept only if an output is by reference.
   */
  async execute(service: ProcessService, request: ExecuteRequest, context: ExecuteContext): Promise<JobResults> {
    const { bases, hold } = context;
    const { process, outputs, isSync, keepsJob, preferences = {} } = request;
    const checked = checkInputs(process, request.inputs);
    const resolved = await resolveInputUrls(process, checked, service.policy, this.#seriesUrls, context);
    const wanted = isSync ? 'sync' : 'async';
    const mode = process.modes.includes(wanted) ? wanted : (process.modes[0] ?? 'sync');
    if (!isSync && process.isSyncOnly) {
      throw new WeirError(400, 'StorageNotSupported', 'The process keeps no results, so it runs synchronously only.');
    }
    const execution = { process, inputs: resolved, outputs, mode };
    const preparing = { isSync, bases, hold };
    const prepared = (await service.backend.prepare?.(execution, preparing)) ?? resolved;
    // The inputs of a job that is queued go straight into storage, so it is accepted however busy the others are.
    const inputs = runsInBackground(isSync, mode) ? prepared : packed(prepared);
    const address = { serviceId: service.id, processId: process.id, jobId: crypto.randomUUID() };
    const order = { ...address, execution: { process, inputs, outputs, mode }, isSync, keepsJob, preferences };
    const { refusal, job, outputs: parcel } = unwrap(await this.#stubOf(address.jobId).start(order));
    if (refusal) throw new ProcessError(refusal);
    try {
      return { job, outputs: await unpacked(parcel, hold) };
    } catch (thrown) {
      if (isBusy(thrown)) thrown.message += ' The process has run, but there was no room for its outputs.';
      throw thrown;
    }
  }

  async status(query: JobQuery): Promise<Job> {
    return unwrap(await this.#job(query).status(query));
  }

  async results(query: JobQuery, hold: Hold): Promise<JobResults> {
    const { job, outputs } = unwrap(await this.#job(query).results(query));
    try {
      return { job, outputs: await unpacked(outputs, hold) };
    } catch (thrown) {
      // The outputs break off if the job is dismissed while they wait.
      throw thrown instanceof SyntaxError ? noSuchJob() : thrown;
    }
  }

  /** Returns the job's last state. */
  async dismiss(query: JobQuery): Promise<Job> {
    return unwrap(await this.#job(query).dismiss(query));
  }

  /** An output's own bytes, whether it is stored with the job or held by the backend. */
  async content(service: ProcessService, output: NamedValue): Promise<OutputContent> {
    if (output.kind === 'reference') {
      if (!service.backend.open) throw unreadable('The output is a link that the gateway cannot follow.');
      return service.backend.open(output);
    }
    if (output.kind !== 'complex') return { mediaType: 'text/plain;charset=UTF-8', body: textOf(output) };
    const { value, format } = output;
    // Some servers say base64 of text that is not.
    if (isBase64(format) && isBase64Text(value.trim()))
      return { mediaType: format.mediaType, body: decodeBase64(value) };
    const mediaType = (format.mediaType ?? 'text/plain').replace(/;\s*charset=[^;]*/i, '');
    return { mediaType: isTextType(mediaType) ? `${mediaType};charset=UTF-8` : mediaType, body: value };
  }

  #job({ serviceId, jobId }: JobQuery): JobStub {
    this.service(serviceId);
    if (!JOB_ID.test(jobId)) throw noSuchJob();
    return this.#stubOf(jobId);
  }
}

/** A value as one string. A box is `a,b,c,d[,crs]`. */
export function textOf(value: Exclude<NamedValue, { kind: 'reference' }>): string {
  return value.kind === 'bbox' ? [value.corners, value.crs ?? []].flat().join() : value.value;
}
