import { exitAfterLog, logEvent } from './log.ts';

/** How long a stop waits for a slow reader of the log. */
const LOG_MILLISECONDS = 10_000;

export interface Controls {
  /** Gives whether the settings have changed. */
  reload(): Promise<boolean>;
  stop(): Promise<void>;
}

/** A signal that comes before the server can be controlled, as while its code is bundled, waits until it can. */
export function handleSignals(controls: Promise<Controls>): void {
  process.on('SIGHUP', async () => {
    try {
      logEvent('reloaded', { isChanged: await (await controls).reload() });
    } catch (thrown) {
      const cause = (thrown as Error).message.replace(/(?<![.?])$/, '.');
      logEvent('reload-failed', { message: `${cause} The old settings stay in force.` });
    }
  });
  let isStopping = false;
  const stop = async (): Promise<void> => {
    if (isStopping) return;
    isStopping = true;
    logEvent('stopping');
    await (await controls).stop();
    await exitAfterLog(LOG_MILLISECONDS);
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
}
