import { once } from 'node:events';
import type { Miniflare } from 'miniflare';
import { startLocalGateway } from '../src/cli/local-gateway.ts';
import type { Running } from './rig.ts';

/** Bytes in the gateway's isolate. workerd's resident size has every database and much garbage besides. */
export interface Memory {
  heap: number;
  /** Array buffers and long strings, which lie outside the heap. */
  buffers: number;
}

export const totalOf = ({ heap, buffers }: Memory): number => heap + buffers;

export interface Inspected extends Running {
  /** What is still in use after a full collection. */
  memory(): Promise<Memory>;
}

/** The deployable bundle in workerd, without rate limits and with V8's inspector. */
export async function startInspected(settings: object, stateFolder: string): Promise<Inspected> {
  const { url, miniflare, stop } = await startLocalGateway({
    settings: Buffer.from(JSON.stringify(settings)),
    variables: {},
    port: 0,
    rateLimits: {},
    stateFolder,
    isInspected: true,
    onLog() {},
  });
  return { url, stop, memory: await inspect(miniflare, 'weir') };
}

/** Returns a function that measures the memory of one worker's isolate. */
export async function inspect(miniflare: Miniflare, worker: string): Promise<() => Promise<Memory>> {
  const inspector = new URL(`/${worker}`, await miniflare.getInspectorURL());
  const socket = new WebSocket(inspector, { headers: { Origin: 'http://127.0.0.1' } });
  await once(socket, 'open');
  return async () => {
    // workerd never answers HeapProfiler.collectGarbage, but a snapshot collects too.
    await call(socket, 'HeapProfiler.takeHeapSnapshot');
    const usage = await call<{ usedSize: number; backingStorageSize: number }>(socket, 'Runtime.getHeapUsage');
    return { heap: usage.usedSize, buffers: usage.backingStorageSize };
  };
}

let calls = 0;

function call<Result>(socket: WebSocket, method: string): Promise<Result> {
  const id = ++calls;
  return new Promise((resolve, reject) => {
    socket.onclose = () => reject(new Error('The inspector has gone.'));
    socket.onmessage = ({ data }) => {
      const answer = JSON.parse(data);
      if (answer.id !== id) return;
      if (answer.error) reject(new Error(answer.error.message));
      else resolve(answer.result);
    };
    socket.send(JSON.stringify({ id, method }));
  });
}
