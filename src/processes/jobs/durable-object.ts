import { DurableObject } from 'cloudflare:workers';
import { type Outcome, outcomeOf } from '../../model/error.ts';
import type { Job, JobOrder, JobQuery, JobResults, Started } from './job.ts';
import { type JobDependencies, JobRunner } from './runner.ts';
import type { PackedValues } from './transport.ts';

/** One for each job, named by its id. The gateway subclasses it to pass the dependencies. */
export class JobObject extends DurableObject<unknown> {
  readonly #runner: JobRunner;

  constructor(state: DurableObjectState, env: unknown, dependencies: JobDependencies) {
    super(state, env);
    this.#runner = new JobRunner(state.storage, dependencies);
  }

  start(order: JobOrder): Promise<Outcome<Started>> {
    return outcomeOf(() => this.#runner.start(order));
  }

  keep(results: JobResults<PackedValues>): Promise<Outcome<void>> {
    return outcomeOf(() => this.#runner.keep(results));
  }

  status(query: JobQuery): Promise<Outcome<Job>> {
    return outcomeOf(() => this.#runner.status(query));
  }

  results(query: JobQuery): Promise<Outcome<JobResults<PackedValues>>> {
    return outcomeOf(() => this.#runner.results(query));
  }

  dismiss(query: JobQuery): Promise<Outcome<Job>> {
    return outcomeOf(() => this.#runner.dismiss(query));
  }

  override alarm(): Promise<void> {
    return this.#runner.alarm();
  }
}
