import { WeirError } from '../../model/error.ts';
import type { NamedValue, OutputRequest } from '../../model/process.ts';
import type { Execution, Failure, Finished, Pending } from '../../model/process-backend.ts';
import type { PackedValues } from './transport.ts';

/** What together names a job. Under another service or process it does not exist. */
export interface JobAddress {
  serviceId: string;
  processId: string;
  jobId: string;
}

/** Times are epoch milliseconds. */
export interface Job extends JobAddress {
  status: 'accepted' | 'running' | 'successful' | 'failed';
  progress?: number | undefined;
  message?: string | undefined;
  failure?: Failure | undefined;
  created: number;
  started?: number | undefined;
  /** The last change of status, progress or message. */
  updated: number;
  finished?: number | undefined;
  requestedOutputs: OutputRequest[];
  /** How the client wants its results, in the terms of the API that created the job. */
  preferences: Record<string, string>;
}

export interface JobOrder extends JobAddress {
  preferences: Job['preferences'];
  execution: Omit<Execution, 'inputs'> & { inputs: PackedValues };
}

export interface JobResults<Outputs = NamedValue[]> {
  job: Job;
  /** Empty unless the job is successful. */
  outputs: Outputs;
}

export interface Started {
  job: Job;
  /** Why there is no job: the backend did not take it. */
  refusal?: Failure | undefined;
}

/** An address that may leave the process open, for APIs whose job URLs do not name it. */
export type JobQuery = Omit<JobAddress, 'processId'> & { processId?: string };

export function noSuchJob(): WeirError {
  return new WeirError(404, 'NoSuchJob', 'There is no such job. It may have expired or been dismissed.');
}

export function newJob(address: JobAddress, requestedOutputs: OutputRequest[], preferences: Job['preferences']): Job {
  const now = Date.now();
  return { ...address, status: 'accepted', created: now, updated: now, requestedOutputs, preferences };
}

/** Without a failure, the job is successful. */
export function ended(job: Job, failure?: Failure): Job {
  const now = Date.now();
  const times = { started: job.started ?? now, updated: now, finished: now };
  const status = failure ? 'failed' : 'successful';
  return { ...job, ...times, status, failure, progress: undefined, message: undefined };
}

export function isPending(state: Finished | Pending): state is Pending {
  return state.status === 'accepted' || state.status === 'running';
}

/** The very same job if nothing has changed. A report without a percentage keeps the last one. */
export function advanced(job: Job, { status, progress = job.progress, message }: Pending): Job {
  if (status === job.status && progress === job.progress && message === job.message) return job;
  const now = Date.now();
  return {
    ...job,
    status,
    progress,
    message,
    updated: now,
    started: job.started ?? (status === 'running' ? now : undefined),
  };
}
