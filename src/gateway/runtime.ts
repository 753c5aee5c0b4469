import { loadConfig, type SettingsSource } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import type { SeriesSource } from '../model/series-source.ts';
import type { Trace } from '../model/trace.ts';
import type { SeriesReader } from '../series/reader.ts';

/** The bindings of wrangler.toml, beside the Worker's variables and secrets. */
export interface Env {
  WEIR_METADATA: KVNamespace;
  WEIR_HARVESTERS: DurableObjectNamespace;
  WEIR_VALUES: DurableObjectNamespace;
  WEIR_JOBS: DurableObjectNamespace;
  [variable: string]: unknown;
}

export type DurableObjectClass = new (state: DurableObjectState, env: Env) => object;

/** What a deployment adds in code. */
export interface Extensions {
  sources?: readonly SeriesSource[];
}

/** Everything that one isolate shares between its requests and Durable Objects. */
export interface Runtime {
  config: Config;
  env: Env;
  seriesReader(trace: Trace): SeriesReader;
}

export function createRuntime(settings: SettingsSource, _extensions: Extensions, env: Env): Runtime {
  const config = loadConfig(settings, env);
  return { config, env, seriesReader: () => ({}) as SeriesReader };
}
