// Miniflare runs in a process of its own, because it exits on SIGTERM and SIGHUP. That process also ends workerd if the
// server is killed, so that nothing goes on writing in the state folder.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { MINUTE } from '../../model/durations.ts';
import { WeirError } from '../../model/error.ts';
import type { LocalGatewayOptions } from '../local-gateway.ts';
import { cronWorker, startCron } from './cron.ts';
import { exitAfterLog, logWorkerLine } from './log.ts';
import { emptyTemporaryFolder } from './state-folder.ts';

export const RUNTIME_ARGUMENT = '--as-runtime';
const START_MILLISECONDS = 2 * MINUTE;
const STOP_MILLISECONDS = 5000;
/**
 * V8 does not see the native memory that hangs on its garbage. With its own sizes, it seldom collects the small isolates
 * of Miniflare, and workerd grows by hundreds of megabytes.
 */
const V8_FLAGS = '--initial-old-space-size=2 --heap-growing-percent=30 --max-semi-space-size=4';
/** What workerd says to these flags. Its own scripts are then compiled at the start, which is quick. */
const FLAGS_NOTICE = 'bootstrap compile cache failed its compatibility check';

export type RuntimeOptions = Pick<LocalGatewayOptions, 'settings' | 'variables' | 'bundleFolder' | 'rateLimits'> & {
  stateFolder: string;
};

export interface RuntimeProcess {
  port: number;
  ended: Promise<void>;
  stop(): Promise<void>;
  kill(): void;
}

/** Resolves once the Worker has answered a request with these settings. */
export async function startRuntime(options: RuntimeOptions, stopping: AbortSignal): Promise<RuntimeProcess> {
  // In a process group of its own, which a Ctrl-C does not reach and which can be ended whole.
  const child = fork(process.argv[1] as string, ['serve', RUNTIME_ARGUMENT], {
    detached: true,
    // It only passes the log on, yet V8 would keep doubling its young generation.
    execArgv: [...process.execArgv, '--max-semi-space-size=2'],
    env: { MINIFLARE_WORKERD_V8_FLAGS: V8_FLAGS, ...process.env, TMPDIR: emptyTemporaryFolder(options.stateFolder) },
    serialization: 'advanced',
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  const killGroup = (): void => {
    try {
      if (child.pid) process.kill(-child.pid, 'SIGKILL');
    } catch {
      // Nothing is left of it.
    }
  };
  const ended = once(child, 'exit').then(killGroup, killGroup);
  // Two processes that wrote to one pipe would break each other's lines.
  const outputs = [child.stdout, child.stderr].map((output) =>
    createInterface(output as Readable).on('line', logWorkerLine),
  );
  const logged = Promise.allSettled(outputs.map((lines) => once(lines, 'close')));
  const endsWithin = async (milliseconds: number, work: Promise<unknown>): Promise<void> => {
    const timer = setTimeout(killGroup, milliseconds);
    await work;
    clearTimeout(timer);
  };
  const stop = (): Promise<void> => {
    if (child.connected) child.disconnect();
    return endsWithin(STOP_MILLISECONDS, Promise.all([ended, logged]));
  };

  let report: { port?: number; error?: string } = {};
  child.send(options, () => {});
  const reported = new Promise((resolve) => child.once('message', resolve)).then((message) => {
    report = message as typeof report;
  });
  stopping.addEventListener('abort', killGroup);
  await endsWithin(START_MILLISECONDS, Promise.race([reported, ended]));
  stopping.removeEventListener('abort', killGroup);
  if (report.port) return { port: report.port, ended, stop, kill: killGroup };
  await stop();
  throw new WeirError(500, 'RuntimeFailed', report.error ?? 'The runtime ended while it was starting.');
}

/** The other side of `startRuntime`. */
export async function runAsRuntime(): Promise<void> {
  // Miniflare ends workerd at the exit. The pause lets its last lines arrive.
  const leave = (): void => void setTimeout(exitAfterLog, 100, STOP_MILLISECONDS);
  process.on('disconnect', leave);
  if (!process.connected) leave();
  const [options] = (await once(process, 'message')) as [RuntimeOptions];
  try {
    const { startLocalGateway, WORKER_NAME } = await import('../local-gateway.ts');
    const trigger = cronWorker(WORKER_NAME);
    const onLog = (line: string): void => {
      if (!(line.startsWith('NOSENTRY') && line.includes(FLAGS_NOTICE))) logWorkerLine(line);
    };
    const gateway = await startLocalGateway({ ...options, port: 0, trigger, onLog });
    const port = Number(new URL(gateway.url).port);
    exitWhenGone(port);
    const health = await fetch(`${gateway.url}/health`);
    const text = await health.text();
    if (health.status === 500) throw new Error(/"message":"(.*)"/.exec(text)?.[1] ?? text);
    process.send?.({ port });
    startCron(gateway.miniflare);
  } catch (thrown) {
    process.send?.({ error: (thrown as Error).message });
  }
}

/** workerd closes a connection that stays idle, but only a dead one refuses the next. */
function exitWhenGone(port: number): void {
  connect(port, '127.0.0.1')
    .on('error', ({ code }: NodeJS.ErrnoException) => code === 'ECONNREFUSED' && process.exit(1))
    .on('close', () => exitWhenGone(port))
    .resume();
}
