import { waitUntil } from 'cloudflare:workers';
import type { Api } from '../api/api.ts';
import { climateApi } from '../api/climate/index.ts';
import type { UpstreamHealth } from '../api/operator/health.ts';
import { Coverages } from '../coverage/coverages.ts';
import { Purges } from '../coverage/purges.ts';
import { SampleCache } from '../coverage/sample-cache.ts';
import { derived } from '../model/derived.ts';
import { isOutage } from '../upstream/errors.ts';
import type { Runtime } from './runtime.ts';
import { turnstilesOf } from './turnstiles.ts';

export const coveragesOf = derived(({ config, env }: Runtime): Coverages => {
  const cache = new SampleCache({
    openCache: () => caches.open('weir-coverages'),
    background: waitUntil,
    keepSeconds: config.cache.unusedSeconds,
  });
  return new Coverages(config, cache, new Purges(env.WEIR_METADATA), waitUntil, turnstilesOf(config, env));
});

export function climateApis(runtime: Runtime): Api[] {
  return [climateApi({ config: runtime.config, coverages: coveragesOf(runtime) })];
}

/** What this isolate saw when it last asked for each coverage. */
export async function coverageHealth(runtime: Runtime): Promise<UpstreamHealth[]> {
  const { lastFetches } = coveragesOf(runtime);
  return runtime.config.coverages.map(({ id, type }) => {
    const last = lastFetches.get(id);
    const state = !last ? 'unknown' : !last.error ? 'ok' : isOutage(last.error) ? 'down' : 'degraded';
    return { id, type: type.toUpperCase(), state, error: last?.error?.message };
  });
}
