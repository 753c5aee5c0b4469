import type { UpstreamHealth } from '../api/operator/health.ts';
import { WeirError } from '../model/error.ts';
import { HarvesterObject, ValueStoreObject } from '../series/durable-objects.ts';
import { sourceOf } from '../series/sources/registry.ts';
import type { Turnstile } from '../upstream/turnstile.ts';
import type { DurableObjectClass, Env, Runtime } from './runtime.ts';
import { newTurnstile, Turn } from './turnstiles.ts';

export function harvesterClass(runtimeFor: (env: Env) => Runtime): DurableObjectClass {
  return class Harvester extends HarvesterObject {
    readonly #turnstile: Turnstile;

    constructor(state: DurableObjectState, env: Env) {
      const { repository, config } = runtimeFor(env);
      super(state, env, repository.dependencies);
      this.#turnstile = newTurnstile(config.limits);
    }

    async awaitTurn(patienceMilliseconds: number): Promise<Turn | undefined> {
      const end = await this.#turnstile.awaitTurn(patienceMilliseconds);
      return end && new Turn(end);
    }
  };
}

export function valueStoreClass(runtimeFor: (env: Env) => Runtime): DurableObjectClass {
  return class ValueStore extends ValueStoreObject {
    constructor(state: DurableObjectState, env: Env) {
      super(state, env, runtimeFor(env).repository.dependencies);
    }
  };
}

export function seriesHealth({ repository }: Runtime): Promise<UpstreamHealth[]> {
  return Promise.all(
    [...repository.copies.values()].map(async (copy): Promise<UpstreamHealth> => {
      const { id } = copy;
      const type = sourceOf(repository.dependencies.sources, id).source.type ?? 'SOS';
      const harvest = await repository.harvestState(id);
      if (harvest instanceof WeirError)
        return { id, type, state: 'unknown', error: 'Its harvester cannot be reached.' };
      const { good, failure, runningSince } = harvest;
      // Whichever is the later news: the last harvest, or the last request for values.
      const harvestedAt = failure?.at ?? good?.at ?? 0;
      const error = copy.lastFetch && copy.lastFetch.at > harvestedAt ? copy.lastFetch.outage : failure?.error.message;
      const isDegraded = Boolean(failure || good?.outage || good?.skipped.length);
      const settled = isDegraded ? 'degraded' : good ? 'ok' : runningSince === undefined ? 'unknown' : 'harvesting';
      return {
        id,
        type,
        state: error ? 'down' : settled,
        version: copy.service?.version,
        error: error ?? failure?.error.message ?? good?.outage,
        lastHarvest: good && new Date(good.at).toISOString(),
        series: good?.seriesCount,
        warnings: good?.warnings,
        skippedOfferings: good?.skipped,
      };
    }),
  );
}
