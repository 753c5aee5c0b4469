import { waitUntil } from 'cloudflare:workers';
import type { Api } from '../api/api.ts';
import { climateApi } from '../api/climate/index.ts';
import { Coverages } from '../coverage/coverages.ts';
import { ProfileStore } from '../coverage/profile-store.ts';
import { Purges } from '../coverage/purges.ts';
import { SampleCache } from '../coverage/sample-cache.ts';
import { warningsOf } from '../coverage/warnings.ts';
import { derived } from '../model/derived.ts';
import { coordinatorsOf } from '../upstream/remote-coordinator.ts';
import type { Runtime } from './runtime.ts';

export const coveragesOf = derived(({ config, env }: Runtime): Coverages => {
  const cache = new SampleCache({
    openCache: () => caches.open('weir-coverages'),
    background: waitUntil,
    keepSeconds: config.cache.unusedSeconds,
  });
  return new Coverages(
    config,
    cache,
    new Purges(env.WEIR_METADATA),
    new ProfileStore(env.WEIR_METADATA),
    waitUntil,
    coordinatorsOf(config, env),
  );
});

export function climateApis(runtime: Runtime): Api[] {
  return [climateApi({ config: runtime.config, coverages: coveragesOf(runtime) })];
}

/** For /health: what any isolate has noticed in a coverage's samples. */
export async function coverageWarnings(runtime: Runtime, id: string): Promise<string[] | undefined> {
  const coverages = coveragesOf(runtime);
  const { coverage } = coverages.find(id);
  const warnings = warningsOf(coverage, await coverages.profiles.of(coverage));
  return warnings.length ? warnings : undefined;
}
