import { prerenderCharts } from '../api/series/charts/index.ts';
import type { SettingsSource } from '../config/load.ts';
import { WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import { errorResponse, Front } from './http/front.ts';
import { checkProcessExtensions } from './own-processes.ts';
import { jobClass } from './processes.ts';
import { createRuntime, type DurableObjectClass, type Env, type Extensions, type Runtime } from './runtime.ts';
import { harvesterClass, valueStoreClass } from './series.ts';

export interface Gateway {
  /** The Worker's default export. */
  handler: ExportedHandler<Env>;
  /** Export each under its own name, which wrangler.toml refers to. */
  durableObjects: Record<'Harvester' | 'ValueStore' | 'Job', DurableObjectClass>;
}

export function createGateway(settings: SettingsSource, extensions: Extensions = {}): Gateway {
  checkProcessExtensions(extensions);
  // Secrets and bindings come with the first event, not with the module.
  let runtime: Runtime | undefined;
  let front: Front | undefined;
  const runtimeFor = (env: Env): Runtime => (runtime ??= createRuntime(settings, extensions, env));

  return {
    handler: {
      fetch(request, env) {
        try {
          front ??= new Front(runtimeFor(env));
        } catch (thrown) {
          logFailure('start-failed', thrown);
          return errorResponse(WeirError.from(thrown));
        }
        return front.fetch(request);
      },
      async scheduled(_controller, env) {
        const { library, config, seriesReader } = runtimeFor(env);
        await library.refresh();
        await prerenderCharts({ config, metadata: env.WEIR_METADATA }, seriesReader);
      },
    },
    durableObjects: {
      Harvester: harvesterClass(runtimeFor),
      ValueStore: valueStoreClass(runtimeFor),
      Job: jobClass(runtimeFor),
    },
  };
}
