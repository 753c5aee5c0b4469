import { waitUntil } from 'cloudflare:workers';
import type { WpsConfig } from '../config/wps.ts';
import { derived } from '../model/derived.ts';
import { type JobStub, Jobs } from '../processes/jobs/client.ts';
import { JobObject } from '../processes/jobs/durable-object.ts';
import type { JobQuery } from '../processes/jobs/job.ts';
import { Processing } from '../processes/processing.ts';
import { SeriesUrls } from '../processes/series-urls.ts';
import { ProcessService } from '../processes/service.ts';
import { digestOf } from '../series/ids.ts';
import { remote } from '../storage/remote.ts';
import { coordinatorsOf } from '../upstream/remote-coordinator.ts';
import { WpsClient } from '../wps/client.ts';
import { ownServices } from './own-processes.ts';
import type { DurableObjectClass, Env, Runtime } from './runtime.ts';

/** Requests and jobs of one isolate share these, and so the caches and the bound on each server's load. */
const wiringOf = derived((runtime: Runtime): { processing: Processing; servers: ProcessService[] } => {
  const { config, env } = runtime;
  const servers = config.wps.map((settings) => connect(settings, runtime));
  const services = [...servers, ...ownServices(runtime)];
  const jobOf = ({ serviceId, jobId }: JobQuery): JobStub =>
    remote(env.WEIR_JOBS, jobId, config.wps.find(({ id }) => id === serviceId)?.locationHint);
  const processing = new Processing(services, new SeriesUrls(config), new Jobs(jobOf), config);
  return { processing, servers };
});

function connect(settings: WpsConfig, { config, env }: Runtime): ProcessService {
  const client = new WpsClient(settings, config, coordinatorsOf(config, env));
  const policy = { ...settings, allowedInputOrigins: settings.allowedInputOrigins ?? config.allowedInputOrigins };
  return new ProcessService(client, policy, {
    kv: env.WEIR_METADATA,
    maxAgeSeconds: config.cache.metadataSeconds,
    background: waitUntil,
    fingerprint: digestOf(client.upstream.endpoint.publicUrl, settings.version ?? '', String(settings.zooProject)),
  });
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

export function wpsServices(runtime: Runtime): ProcessService[] {
  return wiringOf(runtime).servers;
}

export function processingOf(runtime: Runtime): Processing {
  return wiringOf(runtime).processing;
}
