// workerd has no cron of its own. Miniflare's `getWorker().scheduled()` blocks Node until workerd answers, and workerd
// blocks once Node does not read its log: under load, each waits for the other for ever. So a small Worker makes the call.

import { randomUUID } from 'node:crypto';
import type { Miniflare, V4WorkerOptions } from 'miniflare';
import { MINUTE } from '../../model/durations.ts';
import { logEvent } from './log.ts';

/** As the cron trigger of wrangler.toml. */
const CRON = { pattern: '*/15 * * * *', milliseconds: 15 * MINUTE };
const HOST = 'cron.invalid';
/** Other users of the machine can reach Miniflare's port. */
const SECRET = randomUUID();

export function cronWorker(workerName: string): V4WorkerOptions {
  return {
    name: `${workerName}-cron`,
    routes: [`${HOST}/*`],
    serviceBindings: { WORKER: workerName },
    bindings: { SECRET },
    compatibilityDate: '2026-01-01',
    compatibilityFlags: ['service_binding_extra_handlers'],
    modules: true,
    script: `export default {
      async fetch({ headers }, { WORKER, SECRET }) {
        if (headers.get('Authorization') !== SECRET) return new Response(null, { status: 404 });
        return new Response((await WORKER.scheduled({ cron: '${CRON.pattern}' })).outcome);
      },
    };`,
  };
}

/** Fires now, and from then on. */
export function startCron(miniflare: Miniflare): void {
  const fire = async (): Promise<void> => {
    try {
      const answer = await miniflare.dispatchFetch(`http://${HOST}/`, { headers: { Authorization: SECRET } });
      logEvent('cron', { outcome: await answer.text() });
    } catch (thrown) {
      logEvent('cron', { outcome: 'exception', message: (thrown as Error).message });
    }
  };
  void fire();
  setInterval(fire, CRON.milliseconds);
}
