import { startIsolates } from '../../test/support/isolates.ts';
import { inspect, totalOf } from '../inspected.ts';
import { newestWorkerd } from '../measure.ts';

/** A running gateway. Starting another on the same folder restarts it. */
export interface Target {
  urls: string[];
  /** Ends it without warning, and resolves with what runs in its place. */
  kill(): Promise<Target>;
  /** The bytes that each of its isolates or processes holds. */
  memory(): Promise<number[]>;
  stop(): Promise<void>;
}

/** As on Cloudflare. Its memory is that of all isolates after a full collection. */
export async function isolatesTarget(settings: object, stateFolder: string, port = 0): Promise<Target> {
  const gateway = await startIsolates({ settings, stateFolder, port, fronts: 2, isInspected: true });
  const { urls, names, miniflare, stop } = gateway;
  const pid = newestWorkerd();
  const meters = await Promise.all(names.map((name) => inspect(miniflare, name)));
  return {
    urls,
    stop,
    async kill() {
      process.kill(pid, 'SIGKILL');
      await stop();
      return isolatesTarget(settings, stateFolder, Number(new URL(gateway.url).port));
    },
    async memory() {
      const sizes: number[] = [];
      for (const memory of meters) sizes.push(totalOf(await memory()));
      return sizes;
    },
  };
}
