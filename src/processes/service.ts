import type { WpsConfig } from '../config/wps.ts';
import { quote, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import type { ProcessDescription, ServiceDescription } from '../model/process.ts';
import type { ProcessBackend } from '../model/process-backend.ts';
import type { Trace } from '../model/trace.ts';
import { digestOf } from '../series/ids.ts';
import { MetadataCache, type MetadataStore } from './metadata-cache.ts';

/** What an operator decides about a service, whatever runs its processes. */
export type ServicePolicy = Partial<
  Pick<
    WpsConfig,
    'name' | 'processes' | 'allowedInputOrigins' | 'proxyOutputs' | 'filterTimeSeriesRequests' | 'escapeEquals'
  >
>;

/** For descriptions that are slow to get. `fingerprint` changes whenever the stored ones no longer apply. */
export type Caching = MetadataStore & { fingerprint: string };

/** A backend as the APIs see it: behind its allow-list, and with its descriptions cached. */
export class ProcessService {
  readonly id: string;
  readonly backend: ProcessBackend;
  readonly policy: ServicePolicy;
  readonly #key: string;
  readonly #overviews: MetadataCache<ServiceDescription> | undefined;
  readonly #descriptions: MetadataCache<ProcessDescription> | undefined;

  constructor(backend: ProcessBackend, policy: ServicePolicy, caching?: Caching) {
    this.id = backend.id;
    this.backend = backend;
    this.policy = policy;
    this.#key = `processes/${backend.id}/${caching?.fingerprint}`;
    this.#overviews = caching && new MetadataCache(caching);
    this.#descriptions = caching && new MetadataCache(caching);
  }

  async overview(trace: Trace): Promise<ServiceDescription> {
    const load = (): Promise<ServiceDescription> => this.backend.list();
    const overview = await (this.#overviews?.get(this.#key, load, trace) ?? load());
    const { name = overview.title, processes: exposed } = this.policy;
    return {
      ...overview,
      title: name,
      processes: overview.processes.filter(({ id }) => exposed?.includes(id) ?? true),
    };
  }

  /** What the service says of itself, or while it is down, what its settings say. */
  naming(trace: Trace): Promise<Pick<ServiceDescription, 'title' | 'abstract' | 'contact'>> {
    return this.overview(trace).catch((thrown) => {
      logFailure('service-unavailable', thrown, { service: this.id });
      trace.staleCatalogue = true;
      return { title: this.policy.name };
    });
  }

  /** Throws 404 for a process that is not exposed. */
  async describe(processId: string, trace: Trace): Promise<ProcessDescription> {
    const overview = await this.overview(trace);
    if (!overview.processes.some(({ id }) => id === processId)) {
      throw new WeirError(404, 'NoSuchProcess', `The service ${quote(this.id)} has no process ${quote(processId)}.`);
    }
    const load = (): Promise<ProcessDescription> => this.backend.describe(processId, overview);
    const key = `${this.#key}/${digestOf(overview.version ?? '', processId)}`;
    return this.#descriptions?.get(key, load, trace) ?? load();
  }

  /** The list of processes as it was last loaded. The backend is not asked. */
  async storedOverview(): Promise<ServiceDescription | undefined> {
    return this.#overviews?.peek(this.#key);
  }
}

export function findService(services: ReadonlyMap<string, ProcessService>, id: string): ProcessService {
  const service = services.get(id);
  if (!service) throw new WeirError(404, 'NoSuchService', `There is no service ${quote(id)}.`);
  return service;
}
