import { useFurtherFonts } from '../chart/further-fonts.ts';
import type { SettingsSource } from '../config/load.ts';
import { WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import { variablesOf } from './env.ts';
import { errorResponse, RequestHandler } from './http/request-handler.ts';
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
  useFurtherFonts(extensions.fonts);
  checkProcessExtensions(extensions);
  // Secrets come with each event, not with the module: Cloudflare may keep an isolate when only a secret has changed.
  let current: { env: Env; variables: string; runtime: Runtime; requests?: RequestHandler } | undefined;
  const stateFor = (env: Env): NonNullable<typeof current> => {
    if (current?.env === env) return current;
    const variables = variablesOf(env);
    if (current?.variables === variables) current.env = env;
    else current = { env, variables, runtime: createRuntime(settings, extensions, env) };
    return current;
  };
  const runtimeFor = (env: Env): Runtime => stateFor(env).runtime;

  return {
    handler: {
      fetch(request, env, context) {
        try {
          const state = stateFor(env);
          state.requests ??= new RequestHandler(state.runtime);
          // An entry that wraps this handler may leave the context out.
          return state.requests.fetch(request, context?.cache);
        } catch (thrown) {
          logFailure('start-failed', thrown);
          return errorResponse(WeirError.from(thrown));
        }
      },
      async scheduled(_controller, env) {
        try {
          const { repository, config, seriesReader } = runtimeFor(env);
          await repository.refresh();
          const { prerenderCharts } = await import('../api/series/charts/index.ts');
          await prerenderCharts({ config, metadata: env.WEIR_METADATA }, seriesReader);
        } catch (thrown) {
          // Cloudflare logs what is thrown here, but workerd on its own does not.
          logFailure('cron-failed', thrown);
          throw thrown;
        }
      },
    },
    durableObjects: {
      Harvester: harvesterClass(runtimeFor),
      ValueStore: valueStoreClass(runtimeFor),
      Job: jobClass(runtimeFor),
    },
  };
}
