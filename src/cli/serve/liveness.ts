import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../model/durations.ts';

/**
 * Whether workerd stops answering for so long, before it has `ended`. The kernel accepts a connection for a process
 * that hangs, but only one that runs closes its side. No request is sent, so the Worker logs nothing.
 */
export async function hangs(port: number, maxHangSeconds: number, ended: Promise<void>): Promise<boolean> {
  let hasEnded = false;
  void ended.then(() => (hasEnded = true));
  let probe: Socket | undefined;
  // Counted, and not read from a clock, so that a machine that was suspended has not hung.
  let silentSeconds = 0;
  while (!hasEnded && silentSeconds++ < maxHangSeconds) {
    if (!probe || probe.destroyed) {
      probe = connect(port, '127.0.0.1').end().resume();
      probe.on('end', () => (silentSeconds = 0)).on('error', () => {});
    }
    await sleep(SECOND);
  }
  probe?.destroy();
  return !hasEnded;
}
