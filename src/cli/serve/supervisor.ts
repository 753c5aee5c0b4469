import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { MEGABYTE } from '../../model/numbers.ts';
import { hangs } from './liveness.ts';
import { logEvent } from './log.ts';
import { type RuntimeOptions, type RuntimeProcess, startRuntime } from './runtime-process.ts';
import { freeBytes } from './state-folder.ts';
import { closeDatabases, sweep } from './sweep.ts';

const CHECK_MILLISECONDS = 500;
const SWEEP_MILLISECONDS = 60_000;
/** How long requests under way may hold up a reload. */
const DRAIN_MILLISECONDS = 10_000;
/** How long a request waits for a runtime. */
const WAIT_MILLISECONDS = 30_000;
const MAX_PAUSE_MILLISECONDS = 30_000;

export interface Refusal {
  status: number;
  code: string;
  message: string;
  retryAfterSeconds?: number;
}

export const RESTARTING: Refusal = {
  status: 503,
  code: 'Restarting',
  message: 'The gateway is being started again.',
  retryAfterSeconds: 2,
};

const DISK_FULL: Refusal = {
  status: 507,
  code: 'DiskFull',
  message: "The gateway's disk is full. Jobs are kept, and go on when its operator has made room.",
  retryAfterSeconds: 60,
};

export interface Thresholds {
  minFreeBytes: number;
  maxHangSeconds: number;
}

/** Keeps one runtime running on the state folder, for as long as the disk has room. */
export class Supervisor {
  #options: RuntimeOptions;
  readonly #thresholds: Thresholds;
  /** Unset while requests cannot be passed on. */
  #runtime: RuntimeProcess | undefined;
  /** Starts and stops take turns. */
  #queue: Promise<unknown> = Promise.resolve();
  readonly #requests = new Set<object>();
  #isDiskFull = false;
  readonly #stopping = new AbortController();
  #failedStarts = 0;
  #nextStartAt = 0;

  constructor(options: RuntimeOptions, thresholds: Thresholds) {
    this.#options = options;
    this.#thresholds = thresholds;
  }

  get #isStopped(): boolean {
    return this.#stopping.signal.aborted;
  }

  /** Throws if the first runtime does not start. Later ones are tried until one does. */
  async start(): Promise<void> {
    await this.#inTurn(async () => (await this.#hasRoom()) && this.#launch(this.#options));
    void this.#repeat(CHECK_MILLISECONDS, 'check-failed', () => this.#inTurn(() => this.#check()));
    void this.#repeat(SWEEP_MILLISECONDS, 'sweep-failed', () => this.#sweep());
  }

  /** Where to send a request. Call `release` when it has been answered. */
  async admit(): Promise<{ port: number; release(): void } | Refusal> {
    for (const deadline = Date.now() + WAIT_MILLISECONDS; !this.#runtime; await sleep(50)) {
      if (this.#isDiskFull) return DISK_FULL;
      if (Date.now() > deadline) return RESTARTING;
    }
    const ticket = {};
    this.#requests.add(ticket);
    return { port: this.#runtime.port, release: () => void this.#requests.delete(ticket) };
  }

  /** Gives whether anything changed. Throws if the Worker does not run so: the next check then starts it as it was. */
  reload(changes: Partial<RuntimeOptions>): Promise<boolean> {
    return this.#inTurn(async () => {
      const options = { ...this.#options, ...changes };
      if (isDeepStrictEqual(options, this.#options)) return false;
      if (this.#isStopped || this.#isDiskFull) throw new Error('The server is stopping, or its disk is full.');
      await this.#halt(DRAIN_MILLISECONDS);
      await this.#launch(options);
      return true;
    });
  }

  stop(): Promise<void> {
    this.#stopping.abort();
    return this.#inTurn(() => this.#halt(0));
  }

  async #check(): Promise<void> {
    // A job whose writes fail is given up after some tries, while one that is merely not run loses nothing.
    if (!(await this.#hasRoom())) return this.#halt(CHECK_MILLISECONDS);
    if (this.#runtime || this.#isStopped || Date.now() < this.#nextStartAt) return;
    try {
      await this.#launch(this.#options);
      logEvent('runtime-restarted');
    } catch (thrown) {
      if (this.#isStopped) return;
      this.#nextStartAt = Date.now() + Math.min(MAX_PAUSE_MILLISECONDS, 1000 * 2 ** this.#failedStarts++);
      logEvent('runtime-start-failed', { message: (thrown as Error).message });
    }
  }

  async #hasRoom(): Promise<boolean> {
    const { stateFolder } = this.#options;
    const free = await freeBytes(stateFolder);
    // Stopping frees a little, which must not start it again.
    const needed = this.#thresholds.minFreeBytes + (this.#isDiskFull ? 16 * MEGABYTE : 0);
    const isFull = free < needed;
    const figures = { stateFolder, freeMegabytes: Math.floor(free / MEGABYTE) };
    if (isFull !== this.#isDiskFull) logEvent(isFull ? 'disk-full' : 'disk-has-room', figures);
    this.#isDiskFull = isFull;
    return !isFull;
  }

  async #launch(options: RuntimeOptions): Promise<void> {
    await closeDatabases(options.stateFolder);
    this.#stopping.signal.throwIfAborted();
    const runtime = await startRuntime(options, this.#stopping.signal);
    this.#runtime = runtime;
    this.#options = options;
    this.#failedStarts = 0;
    void this.#killIfHung(runtime);
    void runtime.ended.then(() => {
      if (this.#runtime !== runtime) return;
      this.#runtime = undefined;
      logEvent('runtime-died', { message: 'The runtime has ended, and is started again.' });
    });
  }

  async #killIfHung(runtime: RuntimeProcess): Promise<void> {
    const { maxHangSeconds } = this.#thresholds;
    if (!(await hangs(runtime.port, maxHangSeconds, runtime.ended))) return;
    runtime.kill();
    logEvent('runtime-hung', { message: `The runtime has not answered for ${maxHangSeconds} s, and is ended.` });
  }

  async #halt(drainMilliseconds: number): Promise<void> {
    const runtime = this.#runtime;
    if (!runtime) return;
    this.#runtime = undefined;
    for (const deadline = Date.now() + drainMilliseconds; this.#requests.size && Date.now() < deadline; )
      await sleep(20);
    await runtime.stop();
  }

  async #sweep(): Promise<void> {
    const removed = await sweep(this.#options.stateFolder);
    if (removed) logEvent('swept', { files: removed });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #repeat(milliseconds: number, failure: string, work: () => Promise<void>): Promise<void> {
    for (; !this.#isStopped; await sleep(milliseconds))
      await work().catch((thrown: Error) => logEvent(failure, { message: thrown.message }));
  }
}
