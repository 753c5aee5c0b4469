import { WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import type { Finished, Pending, ProcessBackend } from '../../model/process-backend.ts';
import { advanced, type Job } from './job.ts';
import { lostSince, pausedUntil } from './schedule.ts';
import type { Polled } from './store.ts';

/** How long a client waits for a slow backend before it gets what is known. */
export const PATIENCE_MILLISECONDS = 1500;

/** Throws if the service is no longer configured. */
export type BackendOf = (serviceId: string) => ProcessBackend;

/** The run's state, or why it cannot be learnt just now. */
export async function pollOnce(
  backendOf: BackendOf,
  job: Job,
  handle: unknown,
): Promise<Finished | Pending | WeirError> {
  try {
    return (await backendOf(job.serviceId).poll?.(handle)) ?? { ...job, status: 'running' };
  } catch (thrown) {
    logFailure('job-poll-failed', thrown, { service: job.serviceId });
    return WeirError.from(thrown);
  }
}

export function afterPoll<Record extends Polled>(before: Record, answer: Pending | WeirError): Record {
  const now = Date.now();
  const isFault = answer instanceof WeirError;
  return {
    ...before,
    job: isFault ? before.job : advanced(before.job, answer),
    lostSince: lostSince(before, isFault ? answer : undefined, now),
    pausedUntil: pausedUntil(answer, now),
  };
}

/** Never rejects: the gateway is done with the run, whatever its backend says. */
export async function cancel(backendOf: BackendOf, { serviceId }: Job, handle: unknown): Promise<void> {
  try {
    if (handle !== undefined) await backendOf(serviceId).dismiss?.(handle);
  } catch (thrown) {
    logFailure('job-dismiss-failed', thrown, { service: serviceId });
  }
}
