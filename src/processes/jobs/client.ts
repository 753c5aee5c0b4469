import { unwrap, WeirError } from '../../model/error.ts';
import type { Hold } from '../../model/trace.ts';
import type { Remote } from '../../storage/remote.ts';
import type { JobObject } from './durable-object.ts';
import type { Job, JobOrder, JobQuery, JobResults, Started } from './job.ts';
import { packed, unpacked } from './transport.ts';

export type JobStub = Remote<JobObject, 'start' | 'keep' | 'status' | 'results' | 'dismiss'>;

/** Calls the jobs' Durable Objects, which the platform resets at times, as on every deploy. */
export class Jobs {
  readonly #stubOf: (query: JobQuery) => JobStub;

  constructor(stubOf: (query: JobQuery) => JobStub) {
    this.#stubOf = stubOf;
  }

  /** Never sent twice. A job is stored before its backend is called, so after a reset its status tells what became of it. */
  async start(order: JobOrder): Promise<Started> {
    try {
      return unwrap(await this.#stubOf(order).start(order));
    } catch (thrown) {
      if (thrown instanceof WeirError) throw thrown;
      return { job: await this.status(order).catch(() => Promise.reject(unavailable(thrown))) };
    }
  }

  keep({ job, outputs }: JobResults): Promise<void> {
    return this.#call(job, async (stub) => unwrap(await stub.keep({ job, outputs: packed(outputs) })));
  }

  status(query: JobQuery): Promise<Job> {
    return this.#call(query, async (stub) => unwrap(await stub.status(query)));
  }

  /** Outputs break off if the job is dismissed while they wait for memory. The second try then finds no job. */
  results(query: JobQuery, hold: Hold): Promise<JobResults> {
    return this.#call(query, async (stub) => {
      const { job, outputs } = unwrap(await stub.results(query));
      return { job, outputs: await unpacked(outputs, hold) };
    });
  }

  /** Returns the job's last state. */
  dismiss(query: JobQuery): Promise<Job> {
    return this.#call(query, async (stub) => unwrap(await stub.dismiss(query)));
  }

  /** A stub that has failed is of no more use, so the second try gets a new one. An overloaded object is spared it. */
  async #call<T>(query: JobQuery, call: (stub: JobStub) => Promise<T>, isLastTry = false): Promise<T> {
    try {
      return await call(this.#stubOf(query));
    } catch (thrown) {
      if (thrown instanceof WeirError) throw thrown;
      if (isLastTry || (thrown as { overloaded?: boolean }).overloaded) throw unavailable(thrown);
      return this.#call(query, call, true);
    }
  }
}

function unavailable(thrown: unknown): WeirError {
  const details = { retryAfterSeconds: 1, detail: String(thrown) };
  return new WeirError(503, 'JobUnavailable', "The job's storage cannot be reached just now.", details);
}
