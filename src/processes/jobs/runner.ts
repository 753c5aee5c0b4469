import type { Limits } from '../../config/limits.ts';
import type { JobSettings } from '../../config/wps.ts';
import { sleep, within } from '../../model/async.ts';
import { WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import {
  type Execution,
  type Finished,
  failureOf,
  type Pending,
  type ProcessBackend,
} from '../../model/process-backend.ts';
import { type BudgetLimits, BYTES_PER_VALUE, isBusy } from '../../upstream/value-budget.ts';
import { asRequested } from '../outputs.ts';
import {
  advanced,
  isPending,
  type Job,
  type JobOrder,
  type JobQuery,
  type JobResults,
  noSuchJob,
  runsInBackground,
  type Started,
} from './job.ts';
import { Room } from './room.ts';
import { expiryTime, giveUpReason, lostSince, nextPollTime, pausedUntil, statusMaxAge } from './schedule.ts';
import { type JobRecord, JobStore } from './store.ts';
import { type Parcel, unpacked } from './transport.ts';

/** How soon a run that a restart cut short is noticed, if no client asks first. */
const WATCHDOG_MILLISECONDS = 30_000;
/** How long a client waits for a slow backend before it gets what is known. */
const PATIENCE_MILLISECONDS = 1500;
const MAX_ATTEMPTS = 3;

export interface JobDependencies {
  /** Throws if the service is no longer configured. */
  backendOf(serviceId: string): ProcessBackend;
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

  /** Returns once the backend has taken the job, or for a synchronous one, once it has ended. */
  async start({ execution, isSync, keepsJob, preferences, ...address }: JobOrder): Promise<Started> {
    if (this.#store.read()) throw new WeirError(409, 'JobExists', 'The job has been started already.');
    const now = Date.now();
    const requestedOutputs = execution.outputs;
    const job: Job = { ...address, status: 'accepted', created: now, updated: now, requestedOutputs, preferences };
    // Nobody would learn the results of a synchronous run that was started again.
    const isRepeatable = !isSync && execution.process.isRepeatable;
    const record: JobRecord = { job, phase: 'queued', attempts: 0, isRepeatable };
    const isRefused = await this.#begin(record, execution, runsInBackground(isSync, execution.mode));
    if (isSync) await this.#untilFinished(address);
    const { job: latest, hasLinks } = this.#find(address);
    if (!isRefused && !isSync) return { job: latest, outputs: [] };
    // Nobody learns the id of a job that ends here, unless its results link to it.
    const isLinked = hasLinks || requestedOutputs.some(({ transmission }) => transmission === 'reference');
    const isKept = !latest.failure && (isLinked || keepsJob);
    const results = this.#results(address, isKept ? undefined : () => void this.#forget());
    if (!isKept && Array.isArray(results.outputs)) await this.#forget();
    return { ...results, refusal: latest.failure };
  }

  async status(query: JobQuery): Promise<Job> {
    const record = this.#find(query);
    if (record.phase === 'executing' && !this.#run) await this.#recover(record);
    if (record.phase === 'polling' && Date.now() - this.#polledAt >= statusMaxAge(record.job, Date.now())) {
      await within(PATIENCE_MILLISECONDS, this.#pollOnce());
    }
    return this.#find(query).job;
  }

  async results(query: JobQuery): Promise<JobResults<Parcel>> {
    await this.status(query);
    return this.#results(query);
  }

  /** Forgets the job whatever the backend says, and returns its last state. */
  async dismiss(query: JobQuery): Promise<Job> {
    const { job, handle } = this.#find(query);
    this.#run?.abort();
    await this.#forget();
    await within(PATIENCE_MILLISECONDS, this.#cancel(job, handle));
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
    const room = new Room(this.#dependencies.limits);
    try {
      const execution = { ...ordered, inputs: await unpacked(ordered.inputs, room.holdInputs) };
      if (isQueued) backend.check?.(execution);
      if (isQueued || record.isRepeatable) this.#store.keepExecution(execution);
      if (!isQueued) return await this.#execute(record, execution, room, true);
      await this.#save(record);
      return false;
    } finally {
      room.release();
    }
  }

  /** Without room for its inputs the job stays queued, for the next alarm. */
  async #dequeue(): Promise<void> {
    const room = new Room(this.#dependencies.limits);
    const run = async (): Promise<void> => {
      try {
        await room.holdInputs(this.#store.executionBytes() / BYTES_PER_VALUE);
        const record = this.#store.read();
        if (record?.phase === 'queued') await this.#execute(record, this.#store.execution(), room, false);
      } catch (thrown) {
        if (!isBusy(thrown)) throw thrown;
      } finally {
        room.release();
      }
    };
    // An alarm is ended after 15 minutes. A run that is held up goes on outside it, kept awake by the watchdog.
    await Promise.race([run(), room.heldUp]);
  }

  /** Returns whether the backend threw, rather than began a run. */
  async #execute(queued: JobRecord, execution: Execution, room: Room, isAwaited: boolean): Promise<boolean> {
    const run = new AbortController();
    this.#run = run;
    run.signal.addEventListener('abort', () => room.release());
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
      const context = { signal: run.signal, isAwaited, progress, hold: isAwaited ? room.hold : room.holdPatiently };
      const state = await backend.execute(execution, context);
      const record = this.#store.read();
      this.#polledAt = Date.now();
      if (!('handle' in state)) await this.#finish(state);
      else if (!record) await this.#cancel(job, state.handle);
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

  async #untilFinished(query: JobQuery): Promise<void> {
    const seconds = this.#dependencies.limits.upstreamTotalSeconds;
    for (let record = this.#find(query); record.phase !== 'finished'; record = this.#find(query)) {
      if (Date.now() - record.job.created > seconds * 1000) {
        await this.dismiss(query);
        throw new WeirError(504, 'UpstreamTimeout', `The run took more than ${seconds} s. Start it asynchronously.`);
      }
      await sleep(statusMaxAge(record.job, Date.now()));
      await this.status(query);
    }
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
    let state: Finished | Pending | undefined;
    let fault: WeirError | undefined;
    try {
      state = await backendOf(asked.job.serviceId).poll?.(asked.handle);
    } catch (thrown) {
      fault = WeirError.from(thrown);
      logFailure('job-poll-failed', fault, { service: asked.job.serviceId });
    }
    if (state && !isPending(state)) return this.#finish(state);
    const before = this.#store.read();
    if (before?.phase !== 'polling') return;
    const job = state ? advanced(before.job, state) : before.job;
    const now = Date.now();
    const record = {
      ...before,
      job,
      lostSince: lostSince(before, fault, now),
      pausedUntil: pausedUntil(fault ?? state, now),
    };
    const reason = giveUpReason(record, fault, settings, now);
    if (reason) {
      await this.#fail(reason);
      await this.#cancel(job, record.handle);
    } else if (job !== before.job || record.lostSince !== before.lostSince || record.pausedUntil)
      this.#store.write(record);
  }

  async #finish(state: Finished): Promise<void> {
    const record = this.#store.read();
    if (!record || record.phase === 'finished') return;
    if (state.status === 'dismissed') return this.#forget();
    const given = state.status === 'successful' ? state.outputs : [];
    let hasLinks: boolean;
    try {
      const outputs = asRequested(given, record.job.requestedOutputs);
      hasLinks = outputs.some(({ kind }) => kind === 'reference');
      this.#store.keepOutputs(outputs, this.#dependencies.limits.jobOutputBytes);
    } catch (thrown) {
      if (given.length) return this.#fail(thrown);
      throw thrown;
    }
    const now = Date.now();
    const failure = state.status === 'failed' ? state.failure : undefined;
    const ended = {
      status: state.status,
      failure,
      progress: undefined,
      message: undefined,
      updated: now,
      finished: now,
    };
    await this.#save({
      ...record,
      phase: 'finished',
      hasLinks,
      job: { ...record.job, ...ended, started: record.job.started ?? now },
    });
  }

  #fail(thrown: unknown): Promise<void> {
    logFailure('job-failed', thrown);
    return this.#finish({ status: 'failed', failure: failureOf(thrown) });
  }

  async #cancel({ serviceId }: Job, handle: unknown): Promise<void> {
    try {
      if (handle !== undefined) await this.#dependencies.backendOf(serviceId).dismiss?.(handle);
    } catch (thrown) {
      logFailure('job-dismiss-failed', thrown, { service: serviceId });
    }
  }

  #results(query: JobQuery, onDone?: () => void): JobResults<Parcel> {
    const { job } = this.#find(query);
    return { job, outputs: job.status === 'successful' ? this.#store.outputs(onDone) : [] };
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
