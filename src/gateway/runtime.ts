import { loadConfig, type SettingsSource } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import type { ProcessBackend } from '../model/process-backend.ts';
import type { SeriesSource } from '../model/series-source.ts';
import type { Trace } from '../model/trace.ts';
import type { Repository } from '../processes/local/define.ts';
import { SeriesReader } from '../series/reader.ts';
import type { SeriesRepository } from '../series/repository.ts';
import type { Env } from './env.ts';
import { createRepository } from './repository.ts';

export type { Env };

export type DurableObjectClass = new (state: DurableObjectState, env: Env) => object;

/** What a deployment adds in code. */
export interface Extensions {
  sources?: readonly SeriesSource[];
  /** Processes and formats for the service `local`. */
  repositories?: readonly Repository[];
  /** Further services, each a place where processes run. */
  backends?: readonly ProcessBackend[];
  /** The bytes of .ttf or .otf files, for characters that Roboto lacks in PNG and PDF. They are tried in order. */
  fonts?: readonly (ArrayBuffer | Uint8Array)[];
}

/** Everything that one isolate shares between its requests and Durable Objects. */
export interface Runtime {
  config: Config;
  env: Env;
  extensions: Extensions;
  repository: SeriesRepository;
  seriesReader(trace: Trace): SeriesReader;
}

export function createRuntime(settings: SettingsSource, extensions: Extensions, env: Env): Runtime {
  const config = loadConfig(settings, env);
  const repository = createRepository(config, extensions.sources ?? [], env);
  return { config, env, extensions, repository, seriesReader: (trace) => new SeriesReader(repository, trace) };
}
