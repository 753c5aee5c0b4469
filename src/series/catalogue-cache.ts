import type { CacheSettings } from '../config/limits.ts';
import { sleep } from '../model/async.ts';
import { WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import type { Remote } from '../storage/remote.ts';
import { applyProgress, buildService } from './build-catalogue.ts';
import type { Service } from './catalogue.ts';
import type { CatalogueHarvester, HarvestState, Published } from './harvest/harvester.ts';
import { nextHarvestAt } from './harvest/schedule.ts';
import {
  decodeProgress,
  decodeStructure,
  type Edition,
  progressKey,
  SNAPSHOT_FORMAT,
  structureKey,
} from './harvest/snapshot.ts';
import type { RegisteredSource } from './sources/registry.ts';

export type RemoteHarvester = Remote<CatalogueHarvester, 'state' | 'refresh' | 'snapshot' | 'purge'>;

export interface CatalogueDependencies {
  harvester(serviceId: string): RemoteHarvester;
  metadata: KVNamespace;
  cache: CacheSettings;
  /** Lets work go on after the response. */
  background(work: Promise<unknown>): void;
}

const CHECK_MILLISECONDS = 60_000;
const CHECK_DURING_HARVEST_MILLISECONDS = 500;
const LOADER_LEASE_MILLISECONDS = 5000;

/** One service's catalogue in this isolate's memory. Holds settled values only: requests cannot share promises. */
export class CatalogueCache {
  service: Service | undefined;
  /** Why there is no `service`. */
  error: WeirError | undefined;
  profile: unknown;
  purgedAt = 0;
  /** When the last good harvest ended, if the harvester has said so. */
  harvestedAt = 0;
  /** The last harvest failed, so the catalogue is past its age. */
  isStale = false;
  /** When the catalogue may next change. */
  freshUntil = 0;
  /** What this isolate last saw when it needed values from the source. */
  lastFetch: { at: number; outage: string | undefined } | undefined;
  readonly #registered: RegisteredSource;
  readonly #dependencies: CatalogueDependencies;
  #edition: Edition | undefined;
  #checkAt = 0;
  #loadingUntil = 0;

  constructor(registered: RegisteredSource, dependencies: CatalogueDependencies) {
    this.#registered = registered;
    this.#dependencies = dependencies;
  }

  get id(): string {
    return this.#registered.source.id;
  }

  /** Afterwards `service` or `error` is set. A catalogue that is here is served at once, and checked behind. */
  async ready(wait: boolean): Promise<void> {
    if (!this.service && !this.error) await this.#alone(() => !this.service && this.#loadFromKv());
    if (Date.now() < this.#checkAt && (this.service || this.error)) return;
    if (!this.service) return this.check(wait);
    this.#checkAt = Date.now() + LOADER_LEASE_MILLISECONDS;
    this.#dependencies.background(this.check(false));
  }

  /** Asks the harvester, which starts a harvest if one is due, and takes over what is new. Never throws. */
  async check(wait: boolean): Promise<void> {
    try {
      await this.follow(await this.#dependencies.harvester(this.id).refresh(this.id, wait));
    } catch (thrown) {
      logFailure('harvester-unreachable', thrown, { service: this.id });
      this.error = this.service ? undefined : this.#notYet();
    }
  }

  async follow(state: HarvestState): Promise<void> {
    const wanted = state.good?.edition;
    if (wanted) {
      await this.#alone(async () => {
        if (!this.#holds(wanted)) await this.#loadFromKv(wanted);
        if (!this.#holds(wanted)) await this.#loadFromHarvester(wanted);
      });
    }
    const now = Date.now();
    const dueAt = nextHarvestAt(state, this.#dependencies.cache);
    this.purgedAt = Math.max(this.purgedAt, state.purgedAt);
    this.harvestedAt = state.good?.at ?? 0;
    this.isStale = state.failure !== undefined;
    this.error = this.service ? undefined : state.failure ? WeirError.fromData(state.failure.error) : this.#notYet();
    if (!this.service) this.#checkAt = state.failure ? now + CHECK_DURING_HARVEST_MILLISECONDS : 0;
    else if (state.runningSince === undefined) this.#checkAt = Math.min(now + CHECK_MILLISECONDS, dueAt);
    else {
      const backOff = Math.min(CHECK_MILLISECONDS, (now - state.runningSince) / 4);
      this.#checkAt = now + Math.max(CHECK_DURING_HARVEST_MILLISECONDS, backOff);
    }
    this.freshUntil = state.runningSince === undefined && !state.failure ? dueAt : this.#checkAt;
  }

  #notYet(): WeirError {
    const message = `The catalogue of the service "${this.id}" is still being read. Try again shortly.`;
    return new WeirError(503, 'CatalogueNotReady', message, { retryAfterSeconds: 5 });
  }

  #holds(edition: Edition): boolean {
    return this.#edition?.structure === edition.structure && this.#edition.progress === edition.progress;
  }

  /** Fifty first requests must not each parse a copy of a large catalogue. */
  async #alone(load: () => unknown): Promise<void> {
    while (Date.now() < this.#loadingUntil) await sleep(10);
    this.#loadingUntil = Date.now() + LOADER_LEASE_MILLISECONDS;
    try {
      await load();
    } finally {
      this.#loadingUntil = 0;
    }
  }

  /** KV lags, and its two records lag apart: they are used only if they belong together. */
  async #loadFromKv(wanted?: Edition): Promise<void> {
    const { metadata: kv } = this.#dependencies;
    try {
      const { value: progress, metadata: edition } = await kv.getWithMetadata<Published>(progressKey(this.id));
      if (!progress || edition?.format !== SNAPSHOT_FORMAT || edition.fingerprint !== this.#registered.fingerprint)
        return;
      if (wanted && (wanted.structure !== edition.structure || wanted.progress !== edition.progress)) return;
      let structure: string | undefined;
      if (edition.structure !== this.#edition?.structure) {
        const record = await kv.getWithMetadata<Published>(structureKey(this.id));
        if (!record.value || record.metadata?.structure !== edition.structure) return;
        structure = record.value;
      }
      this.#adopt(edition, structure, progress);
      this.purgedAt = Math.max(this.purgedAt, edition.purgedAt);
    } catch (thrown) {
      logFailure('kv-read-failed', thrown, { service: this.id });
    }
  }

  async #loadFromHarvester(wanted: Edition): Promise<void> {
    const withStructure = wanted.structure !== this.#edition?.structure;
    const { edition, structure, progress } = await this.#dependencies
      .harvester(this.id)
      .snapshot(this.id, withStructure);
    const fits = withStructure || edition?.structure === wanted.structure;
    if (edition && progress && fits) this.#adopt(edition, structure, progress);
  }

  #adopt(edition: Edition, structure: string | undefined, progressText: string): void {
    const service = structure
      ? buildService(this.#registered.source, decodeStructure(structure))
      : (this.service as Service);
    const progress = decodeProgress(progressText);
    applyProgress(service, progress);
    this.service = service;
    this.profile = progress.profile;
    this.error = undefined;
    this.#edition = edition;
  }
}
