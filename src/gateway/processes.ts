import { waitUntil } from 'cloudflare:workers';
import type { Api } from '../api/api.ts';
import { ogcApi } from '../api/ogc/index.ts';
import type { UpstreamHealth } from '../api/operator/health.ts';
import { tamisApi } from '../api/tamis/index.ts';
import type { WpsConfig } from '../config/wps.ts';
import { derived } from '../model/derived.ts';
import { JobObject } from '../processes/jobs/durable-object.ts';
import { Processing } from '../processes/processing.ts';
import { SeriesUrls } from '../processes/series-urls.ts';
import { ProcessService } from '../processes/service.ts';
import { digestOf } from '../series/ids.ts';
import { remote } from '../storage/remote.ts';
import { WpsClient } from '../wps/client.ts';
import { ownServices } from './own-processes.ts';
import type { DurableObjectClass, Env, Runtime } from './runtime.ts';
import { turnstilesOf } from './turnstiles.ts';

interface Wps {
  service: ProcessService;
  client: WpsClient;
}

/** Requests and jobs of one isolate share these, and so the caches and the bound on each server's load. */
const wiringOf = derived((runtime: Runtime): { processing: Processing; servers: Wps[] } => {
  const { config, env } = runtime;
  const servers = config.wps.map((settings) => connect(settings, runtime));
  const services = [...servers.map(({ service }) => service), ...ownServices(runtime)];
  const processing = new Processing(services, new SeriesUrls(config), (jobId) => remote(env.WEIR_JOBS, jobId));
  return { processing, servers };
});

function connect(settings: WpsConfig, { config, env }: Runtime): Wps {
  const client = new WpsClient(settings, config, turnstilesOf(config, env));
  const policy = { ...settings, allowedInputOrigins: settings.allowedInputOrigins ?? config.allowedInputOrigins };
  const service = new ProcessService(client, policy, {
    kv: env.WEIR_METADATA,
    maxAgeSeconds: config.cache.metadataSeconds,
    background: waitUntil,
    fingerprint: digestOf(client.upstream.endpoint.publicUrl, settings.version ?? ''),
  });
  return { service, client };
}

export function processApis(runtime: Runtime): Api[] {
  return [tamisApi, ogcApi].map((api) => api(wiringOf(runtime).processing, runtime.config.limits));
}

export function jobClass(runtimeFor: (env: Env) => Runtime): DurableObjectClass {
  return class Job extends JobObject {
    constructor(state: DurableObjectState, env: Env) {
      const runtime = runtimeFor(env);
      const { processing } = wiringOf(runtime);
      const { jobs: settings, limits } = runtime.config;
      super(state, env, { backendOf: (serviceId) => processing.service(serviceId).backend, settings, limits });
    }
  };
}

/** What this isolate last saw of each WPS. None is called. */
export function processHealth(runtime: Runtime): UpstreamHealth[] {
  return wiringOf(runtime).servers.map(({ service, client: { lastContact } }) => {
    const { version, error: listError } = service.lastKnown();
    const error = lastContact?.outage ?? listError?.message;
    return { id: service.id, type: 'WPS', state: error ? 'down' : lastContact ? 'ok' : 'unknown', version, error };
  });
}
