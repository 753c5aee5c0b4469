import type { UpstreamHealth } from '../api/operator/health.ts';
import { coverageHealth } from './climate.ts';
import { processHealth } from './processes.ts';
import type { Runtime } from './runtime.ts';
import { seriesHealth } from './series.ts';

export async function upstreamHealth(runtime: Runtime): Promise<UpstreamHealth[]> {
  return (await Promise.all([seriesHealth(runtime), processHealth(runtime), coverageHealth(runtime)])).flat();
}
