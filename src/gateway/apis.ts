import type { Api } from '../api/api.ts';
import { explorerApi } from '../api/explorer.ts';
import { openApi } from '../api/openapi/index.ts';
import { operatorApi } from '../api/operator/index.ts';
import { seriesApi } from '../api/series/index.ts';
import { climateApis, coveragesOf } from './climate.ts';
import { upstreamHealth } from './health.ts';
import { processApis } from './processes.ts';
import type { Runtime } from './runtime.ts';

/** The operator's API is mounted at the root, so it comes last. */
export function createApis(runtime: Runtime, forgetResponses: () => void): Api[] {
  const { config, env, repository } = runtime;
  const upstreams = () => upstreamHealth(runtime);
  const apis = [
    seriesApi({ config, metadata: env.WEIR_METADATA }),
    ...climateApis(runtime),
    ...processApis(runtime),
    explorerApi(config),
    operatorApi({ config, repository, coverages: coveragesOf(runtime), upstreams, forgetResponses }),
  ];
  return [openApi(apis), ...apis];
}
