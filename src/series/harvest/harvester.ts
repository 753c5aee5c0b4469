import type { CacheSettings } from '../../config/limits.ts';
import { within } from '../../model/async.ts';
import { type Outcome, WeirError } from '../../model/error.ts';
import { log, logFailure } from '../../model/log.ts';
import type { Harvest, Skipped, SourceCatalogue, SourceSeries } from '../../model/series-source.ts';
import { TextTable } from '../../storage/texts.ts';
import { digestOf } from '../ids.ts';
import type { RegisteredSource } from '../sources/registry.ts';
import { HarvestRun } from './run.ts';
import { type HarvestHistory, harvestEnded, nextHarvestAt } from './schedule.ts';
import {
  decodeProgress,
  decodeSeries,
  decodeStructure,
  EARLIER_FORMAT,
  type Edition,
  encodeSnapshot,
  progressKey,
  SNAPSHOT_FORMAT,
  structureKey,
} from './snapshot.ts';
import { SnapshotIndex } from './snapshot-index.ts';

export interface HarvestState extends HarvestHistory {
  format: number;
  serviceId: string;
  fingerprint: string;
  /** The last good harvest. */
  good?:
    | {
        at: number;
        edition: Edition;
        version?: string | undefined;
        seriesCount: number;
        skipped: Skipped[];
        warnings?: string[] | undefined;
        outage?: string | undefined;
      }
    | undefined;
  /** The slices of the running harvest that were begun and never ended. */
  unfinishedSlices?: number | undefined;
  /** What was stored before this time is void. */
  purgedAt: number;
  /** Until the first good harvest: the stored snapshot is in the earlier format. */
  hasEarlierSnapshot?: boolean | undefined;
  /** What KV is known to hold. */
  published?: Partial<Published> | undefined;
}

/** The metadata of both KV records. */
export interface Published extends Edition {
  purgedAt: number;
}

export interface HarvesterDependencies {
  sourceFor(serviceId: string): RegisteredSource | undefined;
  metadata: KVNamespace;
  cache: CacheSettings;
}

const WAIT_AFTER_FAILURE_MILLISECONDS = 1500;
const MAX_SKIPPED_KEPT = 200;
/** A deploy ends one slice. A harvest that is too large for the platform's limits ends the same slice each time. */
const MAX_UNFINISHED_SLICES = 2;

/** The one place in the world where a service is harvested. It keeps the snapshot, and copies it to KV. */
export class CatalogueHarvester {
  readonly #storage: DurableObjectStorage;
  readonly #dependencies: HarvesterDependencies;
  readonly #steps: TextTable;
  readonly #snapshot: TextTable;
  #run: HarvestRun<SourceCatalogue> | undefined;
  #ended = Promise.withResolvers<void>();

  constructor(storage: DurableObjectStorage, dependencies: HarvesterDependencies) {
    this.#storage = storage;
    this.#dependencies = dependencies;
    this.#steps = new TextTable(storage.sql, 'steps');
    this.#snapshot = new TextTable(storage.sql, 'snapshot');
  }

  /** Does not call the source. */
  state(serviceId: string): HarvestState {
    const fingerprint = this.#dependencies.sourceFor(serviceId)?.fingerprint ?? '';
    const stored = this.#storage.kv.get<HarvestState>('state');
    const isUsable = stored?.format === SNAPSHOT_FORMAT && stored.fingerprint === fingerprint;
    if (isUsable) return stored;
    // The fingerprint says nothing here, since it also changes with the defaults of a release.
    const hasEarlierSnapshot = stored?.format === EARLIER_FORMAT && (stored.good?.at ?? 0) > stored.purgedAt;
    return { format: SNAPSHOT_FORMAT, serviceId, fingerprint, purgedAt: 0, hasEarlierSnapshot };
  }

  /** Starts a harvest if one is due. With `wait`, and no catalogue yet, gives it some time to finish. */
  async refresh(serviceId: string, wait: boolean): Promise<HarvestState> {
    const state = this.state(serviceId);
    if (state.runningSince === undefined && Date.now() >= nextHarvestAt(state, this.#dependencies.cache))
      this.#begin(state);
    if (state.runningSince === undefined) return state;
    const ended = this.#ended.promise;
    // After a crash the platform's own retry may be far off, or used up.
    if (!this.#run) await this.#storage.setAlarm(Date.now());
    if (wait && !state.good) {
      const patience = this.#dependencies.cache.harvestWaitSeconds * 1000;
      const until =
        state.runningSince + (state.failure ? Math.min(patience, WAIT_AFTER_FAILURE_MILLISECONDS) : patience);
      await within(until - Date.now(), ended);
    }
    return this.state(serviceId);
  }

  /** For an isolate that KV has not caught up with. */
  snapshot(serviceId: string, withStructure: boolean): { edition?: Edition; structure?: string; progress?: string } {
    return {
      edition: this.state(serviceId).good?.edition,
      structure: withStructure ? this.#snapshot.get('structure') : undefined,
      progress: this.#snapshot.get('progress'),
    };
  }

  /** The last good harvest, for looking up single series. */
  index(serviceId: string): SnapshotIndex | undefined {
    const { structure, progress, edition } = this.snapshot(serviceId, true);
    return edition && structure && progress ? new SnapshotIndex(structure, progress) : undefined;
  }

  async purge(serviceId: string): Promise<HarvestState> {
    this.#storage.kv.put('state', { ...this.state(serviceId), purgedAt: Date.now(), failure: undefined });
    await this.#publish(serviceId);
    return this.refresh(serviceId, false);
  }

  async alarm(): Promise<void> {
    const serviceId = this.#storage.kv.get<HarvestState>('state')?.serviceId ?? '';
    const registered = this.#dependencies.sourceFor(serviceId);
    if (!registered || this.state(serviceId).runningSince === undefined) return;
    this.#run ??= new HarvestRun(this.#steps, (step) => this.#harvest(registered, step));
    const outcome = await this.#slice(serviceId, this.#run);
    if (!outcome) return this.#storage.setAlarm(Date.now());

    const before = this.state(serviceId);
    const troubledSince = before.troubledSince ?? Date.now();
    const state = { ...before, runningSince: undefined, unfinishedSlices: 0, troubledSince };
    try {
      if (!outcome.ok) throw WeirError.fromData(outcome.error);
      this.#storage.transactionSync(() => this.#keep(state, outcome.value));
      log('harvest', {
        service: serviceId,
        series: outcome.value.series.length,
        skipped: outcome.value.skipped?.length,
      });
    } catch (thrown) {
      logFailure('harvest-failed', thrown, { service: serviceId });
      const failure = { at: Date.now(), error: WeirError.from(thrown).toData(), steps: this.#run.steps };
      this.#storage.kv.put('state', { ...state, failure });
    }
    this.#run = undefined;
    this.#steps.clear();
    await this.#publish(serviceId);
    this.#ended.resolve();
    this.#ended = Promise.withResolvers();
  }

  /** The platform ends an object that passes its limits without a word, so the attempt is stored first. */
  async #slice(serviceId: string, run: HarvestRun<SourceCatalogue>): Promise<Outcome<SourceCatalogue> | undefined> {
    const note = (unfinishedSlices: number): void =>
      this.#storage.kv.put('state', { ...this.state(serviceId), unfinishedSlices });
    const { unfinishedSlices = 0 } = this.state(serviceId);
    if (unfinishedSlices >= MAX_UNFINISHED_SLICES) return { ok: false, error: harvestEnded(serviceId) };
    note(unfinishedSlices + 1);
    await this.#storage.sync();
    const outcome = await run.slice();
    if (!outcome) note(0);
    return outcome;
  }

  #begin(state: HarvestState): void {
    state.runningSince = Date.now();
    this.#steps.clear();
    this.#storage.kv.put('state', state);
  }

  async #harvest({ source }: RegisteredSource, step: Harvest['step']): Promise<SourceCatalogue> {
    const { good, purgedAt, hasEarlierSnapshot } = this.state(source.id);
    let decoded: SourceSeries[] | undefined;
    const hasPrevious = good ? good.at > purgedAt : hasEarlierSnapshot && !purgedAt;
    const read = (name: string): string => this.#snapshot.get(name) as string;
    const previous = (): SourceSeries[] => {
      if (!hasPrevious) return [];
      decoded ??= decodeSeries(decodeStructure(read('structure')), decodeProgress(read('progress'))).map((series) =>
        good ? series : { ...series, uom: undefined, firstValue: undefined, lastValue: undefined },
      );
      return decoded;
    };
    const found = await source.catalogue({
      step,
      get previous() {
        return previous();
      },
      get previousProfile() {
        return hasPrevious ? decodeProgress(read('progress')).profile : undefined;
      },
    });

    // An offering that fails today keeps the series it had, so that their ids do not turn into 404 and back.
    const failed = new Set(found.skipped?.map(({ offering }) => offering));
    const kept = failed.size ? previous().filter(({ offering }) => failed.has(offering.identifier)) : [];
    const series = found.series.concat(kept);
    if (!series.length && (failed.size || previous().length)) {
      const cause = found.skipped?.[0]?.reason ?? 'It had some before; purge the service if they are gone for good.';
      throw new WeirError(502, 'EmptyCatalogue', `The service "${source.id}" yields no series. ${cause}`);
    }
    return { ...found, series };
  }

  #keep(state: HarvestState, found: SourceCatalogue): void {
    const encoded = encodeSnapshot(state.serviceId, found);
    const edition = { format: SNAPSHOT_FORMAT, fingerprint: state.fingerprint, structure: '', progress: '' };
    for (const part of ['structure', 'progress'] as const) {
      const text = encoded[part];
      edition[part] = digestOf(text);
      if (edition[part] !== state.good?.edition[part]) this.#snapshot.put(part, text);
    }
    const skipped = (found.skipped ?? []).slice(0, MAX_SKIPPED_KEPT);
    const good = {
      at: Date.now(),
      edition,
      version: found.version,
      seriesCount: encoded.seriesCount,
      skipped,
      warnings: found.warnings?.slice(0, MAX_SKIPPED_KEPT),
      outage: found.outage,
    };
    const troubledSince = found.outage ? state.troubledSince : undefined;
    this.#storage.kv.put('state', { ...state, good, troubledSince, failure: undefined });
  }

  /** Writes only what KV lacks. If it fails, isolates read from here, and the next harvest tries again. */
  async #publish(serviceId: string): Promise<void> {
    const { good, purgedAt, published } = this.state(serviceId);
    if (!good) return;
    const metadata: Published = { ...good.edition, purgedAt };
    const put = (key: string, part: string): Promise<void> =>
      this.#dependencies.metadata.put(key, this.#snapshot.get(part) as string, { metadata });
    const note = (held: Partial<Published>): void =>
      this.#storage.kv.put('state', { ...this.state(serviceId), published: held });
    try {
      if (published?.structure !== metadata.structure) {
        await put(structureKey(serviceId), 'structure');
        note({ structure: metadata.structure });
      } else if (published.progress === metadata.progress && published.purgedAt === purgedAt) return;
      await put(progressKey(serviceId), 'progress');
      note(metadata);
    } catch (thrown) {
      logFailure('kv-write-failed', thrown, { service: serviceId });
    }
  }
}
