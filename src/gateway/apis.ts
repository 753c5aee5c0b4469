import type { Api } from '../api/api.ts';
import { seriesApi } from '../api/series/index.ts';
import { processApis } from './processes.ts';
import type { Runtime } from './runtime.ts';

export function createApis(runtime: Runtime): Api[] {
  const { config, env } = runtime;
  return [seriesApi({ config, metadata: env.WEIR_METADATA }), ...processApis(runtime)];
}
