import { waitUntil } from 'cloudflare:workers';
import { configError } from '../config/file.ts';
import type { Config } from '../config/schema.ts';
import type { SeriesSource } from '../model/series-source.ts';
import { digestOf } from '../series/ids.ts';
import { SeriesRepository } from '../series/repository.ts';
import { guarded } from '../series/sources/custom.ts';
import type { RegisteredSource } from '../series/sources/registry.ts';
import { SosSource } from '../sos/source.ts';
import { remote } from '../storage/remote.ts';
import { monitored } from '../upstream/monitored-source.ts';
import { coordinatorsOf } from '../upstream/remote-coordinator.ts';
import type { Env } from './env.ts';

type SourceOptions = Omit<RegisteredSource, 'source' | 'fingerprint'>;

export function createRepository(config: Config, ownSources: readonly SeriesSource[], env: Env): SeriesRepository {
  const sources = new Map<string, RegisteredSource>();
  const register = (source: SeriesSource, settings: object, upkeep: SourceOptions): void => {
    if (sources.has(source.id)) throw configError([`sources: the id "${source.id}" is used twice`]);
    sources.set(source.id, { source, fingerprint: digestOf(JSON.stringify([source.url, settings])), ...upkeep });
  };
  for (const settings of config.sos) {
    // Neither a credential, a new name nor another way of following is a reason to harvest again.
    const { url: _url, headers: _headers, name: _name, allowedOrigins: _origins, ...rest } = settings;
    const { follow, followRequests, locationHint, ...reading } = rest;
    register(new SosSource(settings, config, coordinatorsOf(config, env)), reading, {
      follow,
      followRequests,
      locationHint,
    });
  }
  for (const source of ownSources)
    register(
      monitored(guarded(source), coordinatorsOf(config, env)(`sos/${source.id}`)),
      {},
      { follow: source.follow ?? 'read' },
    );
  return new SeriesRepository({
    sources,
    metadata: env.WEIR_METADATA,
    cache: config.cache,
    config,
    maxValues: config.limits.valuesPerRequest,
    harvester: (serviceId) => remote(env.WEIR_HARVESTERS, serviceId, sources.get(serviceId)?.locationHint),
    store: (seriesId, serviceId) => remote(env.WEIR_VALUES, seriesId, sources.get(serviceId)?.locationHint),
    // No service can have this name.
    hub: () => remote(env.WEIR_HARVESTERS, 'sockets:latest'),
    background: waitUntil,
  });
}
