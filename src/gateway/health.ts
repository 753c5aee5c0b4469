import type { UpstreamHealth } from '../api/operator/health.ts';
import { WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import { coordinatorsOf } from '../upstream/remote-coordinator.ts';
import type { ServerStatus } from '../upstream/server-status.ts';
import { CAPABILITIES, processSubject } from '../wps/protocol.ts';
import { wpsServices } from './processes.ts';
import type { Runtime } from './runtime.ts';

/** Nothing if the server has never been asked, or its coordinator cannot be reached. */
type StatusOf = (name: string) => Promise<ServerStatus | undefined>;

/** From the harvesters and coordinators, which know what every isolate has met. No upstream is called. */
export async function upstreamHealth(runtime: Runtime): Promise<UpstreamHealth[]> {
  const coordinators = coordinatorsOf(runtime.config, runtime.env);
  const statusOf: StatusOf = (name) =>
    coordinators(name)
      .status()
      .catch(() => coordinators(name).status())
      .catch((thrown) => void logFailure('coordinator-unreachable', thrown, { name }));
  const kinds = [seriesHealth, processHealth, coverageHealth];
  return (await Promise.all(kinds.map((healthOf) => healthOf(runtime, statusOf)))).flat();
}

function seriesHealth({ repository }: Runtime, statusOf: StatusOf): Promise<UpstreamHealth[]> {
  return Promise.all(
    [...repository.dependencies.sources].map(async ([id, { source }]): Promise<UpstreamHealth> => {
      const type = source.type ?? 'SOS';
      const [harvest, status] = await Promise.all([repository.harvestState(id), statusOf(`sos/${id}`)]);
      if (harvest instanceof WeirError)
        return { id, type, state: 'unknown', error: 'Its harvester cannot be reached.' };
      const { good, failure, runningSince, following } = harvest;
      // Whichever is the later news: the last harvest, or the last request for values.
      const isLater = status && status.at > (failure?.at ?? good?.at ?? 0);
      const [fault] = status?.faults.values() ?? [];
      const error = isLater ? (status.outage ?? fault?.message) : failure?.error.message;
      const isDegraded = Boolean(
        failure || good?.outage || good?.skipped.length || following.behind || following.error,
      );
      const settled = isDegraded ? 'degraded' : good ? 'ok' : runningSince === undefined ? 'unknown' : 'harvesting';
      return {
        id,
        type,
        state: error ? 'down' : settled,
        version: good?.version,
        error: error ?? failure?.error.message ?? good?.outage ?? following.error,
        lastHarvest: good && new Date(good.at).toISOString(),
        series: good?.seriesCount,
        warnings: good?.warnings,
        skippedOfferings: good?.skipped,
        following,
      };
    }),
  );
}

function processHealth(runtime: Runtime, statusOf: StatusOf): Promise<UpstreamHealth[]> {
  return Promise.all(
    wpsServices(runtime).map(async (service): Promise<UpstreamHealth> => {
      const { id } = service;
      const [overview, status] = await Promise.all([service.storedOverview(), statusOf(`wps/${id}`)]);
      const error = status?.outage ?? status?.faults.get(CAPABILITIES)?.message;
      const skipped = [...(status?.faults ?? [])].flatMap(([subject, { message: reason }]) => {
        const process = overview?.processes.find(({ id }) => processSubject(id) === subject)?.id;
        return process === undefined ? [] : { process, reason };
      });
      return {
        id,
        type: 'WPS',
        state: error ? 'down' : skipped.length ? 'degraded' : status ? 'ok' : 'unknown',
        version: overview?.version,
        error,
        warnings: overview?.warnings,
        skippedProcesses: skipped.length ? skipped : undefined,
      };
    }),
  );
}

async function coverageHealth(runtime: Runtime, statusOf: StatusOf): Promise<UpstreamHealth[]> {
  const { config } = runtime;
  if (!config.coverages.length) return [];
  const { coverageWarnings } = await import('./climate.ts');
  const origins = new Set(config.coverages.map(({ url }) => new URL(url).origin));
  const statuses = new Map([...origins].map((origin) => [origin, statusOf(origin)]));
  return Promise.all(
    config.coverages.map(async ({ id, type, url }): Promise<UpstreamHealth> => {
      const [status, warnings] = await Promise.all([statuses.get(new URL(url).origin), coverageWarnings(runtime, id)]);
      const fault = status?.faults.get(`Coverage "${id}"`)?.message;
      const state = !status ? 'unknown' : status.outage ? 'down' : fault ? 'degraded' : 'ok';
      return { id, type: type.toUpperCase(), state, error: status?.outage ?? fault, warnings };
    }),
  );
}
