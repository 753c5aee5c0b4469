import { DurableObject } from 'cloudflare:workers';
import type { SettingsSource } from '../config/load.ts';
import { createApp } from './app.ts';
import { jobClass } from './processes.ts';
import { createRuntime, type DurableObjectClass, type Env, type Extensions, type Runtime } from './runtime.ts';

export interface Gateway {
  /** The Worker's default export. */
  handler: ExportedHandler<Env>;
  /** Export each under its own name, which wrangler.toml refers to. */
  durableObjects: Record<'Harvester' | 'ValueStore' | 'Job', DurableObjectClass>;
}

export function createGateway(settings: SettingsSource, extensions: Extensions = {}): Gateway {
  // Secrets and bindings come with the first event, not with the module.
  let runtime: Runtime | undefined;
  let app: ReturnType<typeof createApp> | undefined;
  const runtimeFor = (env: Env): Runtime => (runtime ??= createRuntime(settings, extensions, env));

  return {
    handler: {
      fetch(request, env, context) {
        app ??= createApp(runtimeFor(env));
        return app.fetch(request, env, context);
      },
    },
    durableObjects: {
      Harvester: class extends DurableObject<Env> {},
      ValueStore: class extends DurableObject<Env> {},
      Job: jobClass(runtimeFor),
    },
  };
}
