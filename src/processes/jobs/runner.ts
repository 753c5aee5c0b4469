import type { Limits } from '../../config/limits.ts';
import type { JobSettings } from '../../config/wps.ts';
import { within } from '../../model/async.ts';
import { WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import { type Execution, type Finished, failureOf } from '../../model/process-backend.ts';
import { type BudgetLimits, BYTES_PER_VALUE, isBusy } from '../../upstream/memory-budget.ts';
import { asRequested } from '../outputs.ts';
import {
  advanced,
  ended,
  isPending,
  type Job,
  type JobOrder,
  type JobQuery,
  type JobResults,
  newJob,
  noSuchJob,
  type Started,
} from './job.ts';
import { afterPoll, type BackendOf, cancel, PATIENCE_MILLISECONDS, pollOnce } from './polling.ts';
import { RunMemory } from './run-memory.ts';
import { expiryTime, giveUpReason, nextPollTime, pausedUntil, statusMaxAge } from './schedule.ts';
import { type JobRecord, JobStore } from './store.ts';
import { type PackedValues, unpacked } from './transport.ts';

/** How soon a run that a restart cut short is noticed, if no client asks first. */
const WATCHDOG_MILLISECONDS = 30_000;
const MAX_ATTEMPTS = 3;

export interface JobDependencies {
  backendOf: BackendOf;
  settings: JobSettings;
  limits: Pick<Limits, 'jobOutputBytes' | 'upstreamTotalSeconds'> & BudgetLimits;
}

/** The life of one job. Calls interleave at every `await`, so the record is read afresh after each. */
export class JobRunner {
  readonly #storage: DurableObjectStorage;
  readonly #store: JobStore;
  readonly #dependencies: JobDependencies;
  /** Set while `execute` is under way in this instance. */
  #run: AbortController | undefined;
  #poll: Promise<void> | undefined;
  #polledAt = 0;

  constructor(storage: DurableObjectStorage, dependencies: JobDependencies) {
    this.#storage = storage;
    this.#store = new JobStore(storage);
    this.#dependencies = dependencies;
  }

  /** Returns once the backend has taken the job. One that it can only run synchronously is left to the alarm. */
  async start({ execution, preferences, serviceId, processId, jobId }: JobOrder): Promise<Started> {
    if (this.#store.read()) throw new WeirError(409, 'JobExists', 'The job has been started already.');
    const job = newJob({ serviceId, processId, jobId }, execution.outputs, preferences);
    const record: JobRecord = { job, phase: 'queued', attempts: 0, isRepeatable: execution.process.isRepeatable };
    const isRefused = await this.#begin(record, execution, execution.mode === 'sync');
    const latest = this.#find(job).job;
    if (!isRefused) return { job: latest };
    await this.#forget();
    return { job: latest, refusal: latest.failure };
  }

  /** Stores a synchronous run that has succeeded. */
  async keep({ job, outputs }: JobResults<PackedValues>): Promise<void> {
    // They go straight into storage, so they wait for no memory.
    this.#store.keepOutputs(await unpacked(outputs, async () => {}), this.#dependencies.limits.jobOutputBytes);
    await this.#save({ job, phase: 'finished', attempts: 1 });
  }

  async status(query: JobQuery): Promise<Job> {
    const record = this.#find(query);
    if (record.phase === 'executing' && !this.#run) await this.#recover(record);
    if (record.phase === 'polling' && Date.now() - this.#polledAt >= statusMaxAge(record.job, Date.now())) {
      await within(PATIENCE_MILLISECONDS, this.#pollOnce());
    }
    return this.#find(query).job;
  }

  async results(query: JobQuery): Promise<JobResults<PackedValues>> {
    const job = await this.status(query);
    return { job, outputs: job.status === 'successful' ? this.#store.outputs() : [] };
  }

  /** Forgets the job whatever the backend says, and returns its last state. */
  async dismiss(query: JobQuery): Promise<Job> {
    const { job, handle } = this.#find(query);
    this.#run?.abort();
    await this.#forget();
    await within(PATIENCE_MILLISECONDS, cancel(this.#dependencies.backendOf, job, handle));
    return job;
  }

  async alarm(): Promise<void> {
    const record = this.#store.read();
    if (!record) return;
    if (this.#hasExpired(record)) return this.#forget();
    if (record.phase === 'queued') await this.#dequeue();
    else if (record.phase === 'polling') await this.#pollOnce();
    else if (record.phase === 'executing' && !this.#run) await this.#recover(record);
    const latest = this.#store.read();
    if (latest) await this.#arm(latest);
  }

  /** Queues the job or executes it, and returns whether it was refused. The inputs are in memory only until then. */
  async #begin(record: JobRecord, ordered: JobOrder['execution'], isQueued: boolean): Promise<boolean> {
    const backend = this.#dependencies.backendOf(record.job.serviceId);
    const memory = new RunMemory(this.#dependencies.limits);
    try {
      const execution = { ...ordered, inputs: await unpacked(ordered.inputs, memory.holdInputs) };
      if (isQueued) backend.check?.(execution);
      if (isQueued || record.isRepeatable) this.#store.keepExecution(execution);
      if (!isQueued) return await this.#execute(record, execution, memory, true);
      await this.#save(record);
      return false;
    } finally {
      memory.release();
    }
  }

  /** Without memory for its inputs the job stays queued, for the next alarm. */
  async #dequeue(): Promise<void> {
    const memory = new RunMemory(this.#dependencies.limits);
    const run = async (): Promise<void> => {
      try {
        await memory.holdInputs(this.#store.executionBytes() / BYTES_PER_VALUE);
        const record = this.#store.read();
        if (record?.phase === 'queued') await this.#execute(record, this.#store.execution(), memory, false);
      } catch (thrown) {
        if (!isBusy(thrown)) throw thrown;
      } finally {
        memory.release();
      }
    };
    // An alarm is ended after 15 minutes. A run that is held up goes on outside it, kept awake by the watchdog.
    await Promise.race([run(), memory.heldUp]);
  }

  /** Returns whether the backend threw, rather than began a run. */
  async #execute(queued: JobRecord, execution: Execution, memory: RunMemory, isAwaited: boolean): Promise<boolean> {
    const run = new AbortController();
    this.#run = run;
    run.signal.addEventListener('abort', () => memory.release());
    const job = execution.mode === 'sync' ? advanced(queued.job, { status: 'running' }) : queued.job;
    const progress = (percent: number, message?: string): void => {
      const record = this.#store.read();
      if (record?.phase !== 'executing') return;
      const job = advanced(record.job, { status: 'running', progress: percent, message });
      if (job !== record.job) this.#store.write({ ...record, job });
    };
    try {
      await this.#save({ ...queued, job, phase: 'executing', attempts: queued.attempts + 1 });
      // Nothing is sent until it is on disk that it may have been.
      await this.#storage.sync();
      run.signal.throwIfAborted();
      const backend = this.#dependencies.backendOf(job.serviceId);
      const context = { signal: run.signal, isAwaited, progress, hold: isAwaited ? memory.hold : memory.holdPatiently };
      const state = await backend.execute(execution, context);
      const record = this.#store.read();
      this.#polledAt = Date.now();
      if (!('handle' in state)) await this.#finish(state);
      else if (!record) await cancel(this.#dependencies.backendOf, job, state.handle);
      else {
        const polling = {
          phase: 'polling',
          handle: state.handle,
          pausedUntil: pausedUntil(state, Date.now()),
        } as const;
        await this.#save({ ...record, ...polling, job: advanced(record.job, state) });
      }
      return false;
    } catch (thrown) {
      if (!run.signal.aborted) await this.#fail(thrown);
      return true;
    } finally {
      this.#run = undefined;
    }
  }

  /** After a restart in the middle of `execute`. */
  async #recover(record: JobRecord): Promise<void> {
    if (record.isRepeatable && record.attempts < MAX_ATTEMPTS) return this.#save({ ...record, phase: 'queued' });
    const message = 'The gateway was restarted during the run. The process may have run, and is not started again.';
    return this.#fail(new WeirError(500, 'JobInterrupted', message));
  }

  #pollOnce(): Promise<void> {
    this.#poll ??= this.#ask().finally(() => {
      this.#poll = undefined;
      this.#polledAt = Date.now();
    });
    return this.#poll;
  }

  async #ask(): Promise<void> {
    const asked = this.#store.read();
    if (!asked || (asked.pausedUntil ?? 0) > Date.now()) return;
    const { backendOf, settings } = this.#dependencies;
    const answer = await pollOnce(backendOf, asked.job, asked.handle);
    if (!(answer instanceof WeirError || isPending(answer))) return this.#finish(answer);
    const before = this.#store.read();
    if (before?.phase !== 'polling') return;
    const record = afterPoll(before, answer);
    const { job } = record;
    const reason = giveUpReason(record, answer instanceof WeirError ? answer : undefined, settings, Date.now());
    if (reason) {
      await this.#fail(reason);
      await cancel(this.#dependencies.backendOf, job, record.handle);
    } else if (job !== before.job || record.lostSince !== before.lostSince || record.pausedUntil)
      this.#store.write(record);
  }

  async #finish(state: Finished): Promise<void> {
    const record = this.#store.read();
    if (!record || record.phase === 'finished') return;
    if (state.status === 'dismissed') return this.#forget();
    const given = state.status === 'successful' ? state.outputs : [];
    try {
      const outputs = asRequested(given, record.job.requestedOutputs);
      this.#store.keepOutputs(outputs, this.#dependencies.limits.jobOutputBytes);
    } catch (thrown) {
      if (given.length) return this.#fail(thrown);
      throw thrown;
    }
    const failure = state.status === 'failed' ? state.failure : undefined;
    await this.#save({ ...record, phase: 'finished', job: ended(record.job, failure) });
  }

  #fail(thrown: unknown): Promise<void> {
    logFailure('job-failed', thrown);
    return this.#finish({ status: 'failed', failure: failureOf(thrown) });
  }

  #find({ serviceId, processId }: JobQuery): JobRecord {
    const record = this.#store.read();
    const isSame = record?.job.serviceId === serviceId && record.job.processId === (processId ?? record.job.processId);
    if (!record || !isSame || this.#hasExpired(record)) throw noSuchJob();
    return record;
  }

  #hasExpired({ job }: JobRecord): boolean {
    return expiryTime(job, this.#dependencies.settings) <= Date.now();
  }

  #save(record: JobRecord): Promise<void> {
    this.#store.write(record);
    return this.#arm(record);
  }

  #arm({ job, phase, pausedUntil = 0 }: JobRecord): Promise<void> {
    const { settings } = this.#dependencies;
    const now = Date.now();
    const times = {
      queued: now,
      executing: now + WATCHDOG_MILLISECONDS,
      polling: Math.max(pausedUntil, nextPollTime(job, settings, now)),
      finished: expiryTime(job, settings),
    };
    return this.#storage.setAlarm(Math.ceil(times[phase]));
  }

  /** Deletes the alarm too. */
  #forget(): Promise<void> {
    return this.#storage.deleteAll();
  }
}
