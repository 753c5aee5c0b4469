import type { Api } from '../api/api.ts';
import { explorerApi } from '../api/explorer.ts';
import { ogcApi } from '../api/ogc/index.ts';
import { documentationApis } from '../api/openapi/index.ts';
import { operatorApi } from '../api/operator/index.ts';
import { tamisApi } from '../api/tamis/index.ts';
import { climateApis, coveragesOf } from './climate.ts';
import { upstreamHealth } from './health.ts';
import { processingOf } from './processes.ts';
import type { Runtime } from './runtime.ts';

/** The Series API with all the others. The operator's is mounted at the root, so it comes last. */
export function withOtherApis(seriesApis: Api[], runtime: Runtime): Api[] {
  const { config, repository } = runtime;
  const upstreams = () => upstreamHealth(runtime);
  const apis = [
    ...seriesApis,
    ...climateApis(runtime),
    ...[tamisApi, ogcApi].map((api) => api(processingOf(runtime), config.limits)),
    explorerApi(config),
    operatorApi({ config, repository, coverages: coveragesOf(runtime), upstreams }),
  ];
  return [...documentationApis(apis), ...apis];
}
