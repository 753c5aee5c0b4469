import type { Config } from '../config/schema.ts';
import { decodeBase64, isBase64Text } from '../model/base64.ts';
import { unreadable, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import {
  isBase64,
  isTextType,
  type NamedValue,
  type OutputRequest,
  type ProcessDescription,
} from '../model/process.ts';
import { type Execution, type OutputContent, ProcessError } from '../model/process-backend.ts';
import type { Hold } from '../model/trace.ts';
import { BYTES_PER_VALUE, isBusy } from '../upstream/memory-budget.ts';
import { resolveInputUrls } from './input-urls.ts';
import { checkInputs } from './inputs.ts';
import type { Jobs } from './jobs/client.ts';
import { type Job, type JobQuery, type JobResults, newJob, noSuchJob } from './jobs/job.ts';
import { type RunSettings, runSynchronously } from './jobs/synchronous.ts';
import { lengthOf, packed } from './jobs/transport.ts';
import type { SeriesContext, SeriesUrls } from './series-urls.ts';
import { findService, type ProcessService } from './service.ts';

const JOB_ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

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
  readonly #jobs: Jobs;
  readonly #runSettings: RunSettings;

  constructor(services: ProcessService[], seriesUrls: SeriesUrls, jobs: Jobs, config: Pick<Config, 'jobs' | 'limits'>) {
    this.services = new Map(services.map((service) => [service.id, service]));
    this.#seriesUrls = seriesUrls;
    this.#jobs = jobs;
    this.#runSettings = { settings: config.jobs, limits: config.limits };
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
    const { process, outputs, isSync, keepsJob = false, preferences = {} } = request;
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
    const address = { serviceId: service.id, processId: process.id, jobId: crypto.randomUUID() };
    if (isSync) {
      const job = newJob(address, outputs, preferences);
      return this.#run(service, job, { ...execution, inputs: prepared }, keepsJob, hold);
    }
    // The inputs of a job that is queued go straight into storage, so it is accepted however busy the others are.
    const inputs = mode === 'sync' ? prepared : packed(prepared);
    const started = await this.#jobs.start({ ...address, preferences, execution: { ...execution, inputs } });
    if (started.refusal) throw new ProcessError(started.refusal);
    return { job: started.job, outputs: [] };
  }

  async status(query: JobQuery): Promise<Job> {
    return this.#jobs.status(this.#checked(query));
  }

  async results(query: JobQuery, hold: Hold): Promise<JobResults> {
    return this.#jobs.results(this.#checked(query), hold);
  }

  /** Returns the job's last state. */
  async dismiss(query: JobQuery): Promise<Job> {
    return this.#jobs.dismiss(this.#checked(query));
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

  /** Nobody learns the id of a synchronous run's job unless its results link to it, so only then is it kept. */
  async #run(
    service: ProcessService,
    job: Job,
    execution: Execution,
    keepsJob: boolean,
    hold: Hold,
  ): Promise<JobResults> {
    let results: JobResults | undefined = await runSynchronously(service.backend, job, execution, this.#runSettings);
    const isKept =
      keepsJob ||
      results.outputs.some(({ kind }) => kind === 'reference') ||
      job.requestedOutputs.some(({ transmission }) => transmission === 'reference');
    const hasMemory = await hold(lengthOf(results.outputs) / BYTES_PER_VALUE, 0).then(
      () => true,
      () => false,
    );
    if (isKept || !hasMemory) await this.#jobs.keep(results);
    if (hasMemory) return results;

    // Large outputs wait for memory in storage, where they take none.
    results = undefined;
    try {
      return await this.#jobs.results(job, hold);
    } catch (thrown) {
      if (isBusy(thrown)) thrown.message += ' The process has run, but there was no memory for its outputs.';
      throw thrown;
    } finally {
      if (!isKept) await this.#jobs.dismiss(job).catch((thrown) => logFailure('job-dismiss-failed', thrown));
    }
  }

  #checked(query: JobQuery): JobQuery {
    this.service(query.serviceId);
    if (!JOB_ID.test(query.jobId)) throw noSuchJob();
    return query;
  }
}

/** A value as one string. A box is `a,b,c,d[,crs]`. */
export function textOf(value: Exclude<NamedValue, { kind: 'reference' }>): string {
  return value.kind === 'bbox' ? [value.corners, value.crs ?? []].flat().join() : value.value;
}
