import type { Api } from '../api/api.ts';
import type { UpstreamHealth } from '../api/operator/health.ts';
import type { Runtime } from './runtime.ts';

export function climateApis(_runtime: Runtime): Api[] {
  return [];
}

export async function coverageHealth(_runtime: Runtime): Promise<UpstreamHealth[]> {
  return [];
}
