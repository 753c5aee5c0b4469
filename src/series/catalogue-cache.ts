import type { CacheSettings } from '../config/limits.ts';
import { sleep, within } from '../model/async.ts';
import { WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import type { Remote } from '../storage/remote.ts';
import { applyProgress, buildService } from './build-catalogue.ts';
import type { Service } from './catalogue.ts';
import type { HarvesterObject } from './durable-objects.ts';
import type { HarvestState, Published } from './harvest/harvester.ts';
import { CHECK_DURING_HARVEST_MILLISECONDS, expiryOf } from './harvest/schedule.ts';
import {
  decodeProgress,
  decodeStructure,
  type Edition,
  progressKey,
  SNAPSHOT_FORMAT,
  structureKey,
} from './harvest/snapshot.ts';
import type { RegisteredSource } from './sources/registry.ts';

export type RemoteHarvester = Remote<
  HarvesterObject,
  'state' | 'refresh' | 'snapshot' | 'record' | 'latest' | 'listen' | 'forget' | 'purge'
>;

/** What goes with a service's catalogue. */
export interface ServiceContext {
  profile: unknown;
  purgedAt: number;
  /** The last harvest failed, so the catalogue is past its age. */
  isStale: boolean;
  /** When the catalogue may next change. */
  freshUntil: number;
}

/** During a deploy, a Durable Object may still run the old code with the old settings. */
export function isOwnEdition(edition: Pick<Edition, 'format' | 'fingerprint'>, registered: RegisteredSource): boolean {
  return edition.format === SNAPSHOT_FORMAT && edition.fingerprint === registered.fingerprint;
}

export interface CatalogueDependencies {
  harvester(serviceId: string): RemoteHarvester;
  metadata: KVNamespace;
  cache: CacheSettings;
  /** Lets work go on after the response. */
  background(work: Promise<unknown>): void;
}

const LOADER_LEASE_MILLISECONDS = 5000;
/** A catalogue from KV goes out without its age rather than wait longer for the harvester. */
const STATE_PATIENCE_MILLISECONDS = 1000;

/** One service's catalogue in this isolate's memory. Holds settled values only: requests cannot share promises. */
export class CatalogueCache implements ServiceContext {
  service: Service | undefined;
  /** Why there is no `service`. */
  error: WeirError | undefined;
  profile: unknown;
  purgedAt = 0;
  /** When the last good harvest ended, if the harvester has said so. */
  harvestedAt = 0;
  isStale = false;
  freshUntil = 0;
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
    if (Date.now() < this.#checkAt && (this.service || this.error)) return;
    if (this.service) {
      this.#checkAt = Date.now() + LOADER_LEASE_MILLISECONDS;
      return this.#dependencies.background(this.#check(false));
    }
    // KV has the catalogue and the harvester knows its age, so both are asked at once.
    const loading = this.error ? undefined : this.#alone(() => !this.service && this.#loadFromKv());
    const checking = this.#check(wait, loading);
    await loading;
    if (!this.service) return checking;
    this.#dependencies.background(checking);
    await within(STATE_PATIENCE_MILLISECONDS, checking);
  }

  /** Asks the harvester, which starts a harvest if one is due, and takes over what is new. Never throws. */
  async #check(wait: boolean, loading?: Promise<void>): Promise<void> {
    try {
      const [state] = await Promise.all([this.#dependencies.harvester(this.id).refresh(this.id, wait), loading]);
      await this.update(state);
    } catch (thrown) {
      logFailure('harvester-unreachable', thrown, { service: this.id });
      this.error = this.service ? undefined : this.#notYet();
    }
  }

  async update(state: HarvestState): Promise<void> {
    if (!isOwnEdition(state, this.#registered)) {
      this.error = this.service ? undefined : this.#notYet();
      this.#checkAt = Date.now() + CHECK_DURING_HARVEST_MILLISECONDS;
      return;
    }
    const wanted = state.good?.edition;
    if (wanted) {
      await this.#alone(async () => {
        if (!this.#holds(wanted)) await this.#loadFromKv(wanted);
        if (!this.#holds(wanted)) await this.#loadFromHarvester(wanted);
      });
    }
    const { checkAt, freshUntil } = expiryOf(state, this.#dependencies.cache);
    this.purgedAt = Math.max(this.purgedAt, state.purgedAt);
    this.harvestedAt = state.good?.at ?? 0;
    this.isStale = state.failure !== undefined;
    this.error = this.service ? undefined : state.failure ? WeirError.fromData(state.failure.error) : this.#notYet();
    this.#checkAt = this.service ? checkAt : state.failure ? Date.now() + CHECK_DURING_HARVEST_MILLISECONDS : 0;
    this.freshUntil = this.service ? freshUntil : this.#checkAt;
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
      const hasStructure = wanted !== undefined && wanted.structure === this.#edition?.structure;
      const [{ value: progress, metadata: edition }, structure] = await Promise.all([
        kv.getWithMetadata<Published>(progressKey(this.id)),
        hasStructure ? undefined : kv.getWithMetadata<Published>(structureKey(this.id)),
      ]);
      if (!progress || !edition || !isOwnEdition(edition, this.#registered)) return;
      if (wanted && (wanted.structure !== edition.structure || wanted.progress !== edition.progress)) return;
      if (structure && (!structure.value || structure.metadata?.structure !== edition.structure)) return;
      this.#adopt(edition, structure?.value ?? undefined, progress);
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
    if (edition && progress && fits && isOwnEdition(edition, this.#registered))
      this.#adopt(edition, structure, progress);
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
