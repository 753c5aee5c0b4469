import { sleep, within } from '../../model/async.ts';
import { WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import {
  type Execution,
  type Finished,
  failureOf,
  type Pending,
  type ProcessBackend,
  ProcessError,
} from '../../model/process-backend.ts';
import { BYTES_PER_VALUE } from '../../upstream/memory-budget.ts';
import { asRequested } from '../outputs.ts';
import { ended, isPending, type Job, type JobResults, noSuchJob } from './job.ts';
import { afterPoll, cancel, PATIENCE_MILLISECONDS, pollOnce } from './polling.ts';
import { RunMemory } from './run-memory.ts';
import type { JobDependencies } from './runner.ts';
import { giveUpReason, pausedUntil, statusMaxAge } from './schedule.ts';
import { type Polled, serialised } from './store.ts';
import { lengthOf } from './transport.ts';

export type RunSettings = Pick<JobDependencies, 'settings' | 'limits'>;

/** Runs a process within the client's own request, so it needs no Durable Object. Throws the run's failure. */
export async function runSynchronously(
  backend: ProcessBackend,
  job: Job,
  execution: Execution,
  { settings, limits }: RunSettings,
): Promise<JobResults> {
  const memory = new RunMemory(limits);
  let state: Finished;
  try {
    await memory.holdInputs(lengthOf(execution.inputs) / BYTES_PER_VALUE);
    const context = { signal: new AbortController().signal, isAwaited: true, progress() {}, hold: memory.hold };
    const begun = await backend.execute(execution, context);
    memory.release();
    state = 'handle' in begun ? await untilFinished(backend, job, begun, { settings, limits }) : begun;
  } catch (thrown) {
    logFailure('job-failed', thrown);
    state = { status: 'failed', failure: failureOf(thrown) };
  } finally {
    memory.release();
  }
  if (state.status === 'dismissed') throw noSuchJob();
  if (state.status === 'failed') throw new ProcessError(state.failure);
  const outputs = asRequested(state.outputs, job.requestedOutputs);
  // The limit is the same whether or not the job is stored.
  serialised(outputs, limits.jobOutputBytes);
  return { job: ended({ ...job, started: job.created }), outputs };
}

/** For a process that its backend runs only asynchronously. */
async function untilFinished(
  backend: ProcessBackend,
  job: Job,
  begun: Pending & { handle: unknown },
  { settings, limits }: RunSettings,
): Promise<Finished> {
  const seconds = limits.upstreamTotalSeconds;
  const giveUp = job.created + seconds * 1000;
  let polled: Polled = { job, pausedUntil: pausedUntil(begun, Date.now()) };
  let reason: WeirError | undefined;
  while (!reason) {
    await sleep(Math.max(statusMaxAge(job, Date.now()), (polled.pausedUntil ?? 0) - Date.now()));
    const answer =
      Date.now() < giveUp &&
      (await within(
        giveUp - Date.now(),
        pollOnce(() => backend, job, begun.handle),
      ));
    if (!answer) {
      reason = new WeirError(504, 'UpstreamTimeout', `The run took more than ${seconds} s. Start it asynchronously.`);
      break;
    }
    if (!(answer instanceof WeirError || isPending(answer))) return answer;
    polled = afterPoll(polled, answer);
    reason = giveUpReason(polled, answer instanceof WeirError ? answer : undefined, settings, Date.now());
  }
  await within(
    PATIENCE_MILLISECONDS,
    cancel(() => backend, job, begun.handle),
  );
  throw reason;
}
