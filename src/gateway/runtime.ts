import { loadConfig, type SettingsSource } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import type { ProcessBackend } from '../model/process-backend.ts';
import type { SeriesSource } from '../model/series-source.ts';
import type { Trace } from '../model/trace.ts';
import type { Repository } from '../processes/local/define.ts';
import type { SeriesLibrary } from '../series/library.ts';
import { LibraryReader } from '../series/library-reader.ts';
import type { SeriesReader } from '../series/reader.ts';
import type { Env } from './env.ts';
import { createLibrary } from './library.ts';

export type { Env };

export type DurableObjectClass = new (state: DurableObjectState, env: Env) => object;

/** What a deployment adds in code. */
export interface Extensions {
  sources?: readonly SeriesSource[];
  /** Processes and formats for the service `local`. */
  repositories?: readonly Repository[];
  /** Further services, each a place where processes run. */
  backends?: readonly ProcessBackend[];
}

/** Everything that one isolate shares between its requests and Durable Objects. */
export interface Runtime {
  config: Config;
  env: Env;
  extensions: Extensions;
  library: SeriesLibrary;
  seriesReader(trace: Trace): SeriesReader;
}

export function createRuntime(settings: SettingsSource, extensions: Extensions, env: Env): Runtime {
  const config = loadConfig(settings, env);
  const library = createLibrary(config, extensions.sources ?? [], env);
  return { config, env, extensions, library, seriesReader: (trace) => new LibraryReader(library, trace) };
}
