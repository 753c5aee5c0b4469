import type { Config } from '../config/schema.ts';
import type { SosConfig } from '../config/sos.ts';
import type { TimeWindow } from '../model/columns.ts';
import type {
  Batch,
  BatchRequest,
  Harvest,
  SeriesEnds,
  SeriesRequest,
  SeriesSource,
  SourceCatalogue,
  SourceValues,
  ValuesRequest,
} from '../model/series-source.ts';
import type { Coordinators } from '../upstream/coordinator.ts';
import type { Upstream } from '../upstream/upstream.ts';
import { BatchReader } from './batches/read.ts';
import { SosClient } from './client.ts';
import { compareFormats } from './compare.ts';
import { currentFirstLast } from './first-last.ts';
import { harvestCatalogue } from './harvest/index.ts';
import { ObservationClient, targetOf } from './observation-client.ts';
import type { SosProfile } from './profile.ts';
import { readResultTimes } from './result-times.ts';
import { readValues } from './values.ts';

/** A Sensor Observation Service, version 2.0 or 1.0.0. */
export class SosSource implements SeriesSource<SosProfile> {
  readonly id: string;
  readonly label: string | undefined;
  readonly url: string;
  readonly upstream: Upstream;
  readonly #observations: ObservationClient;
  readonly #batches: BatchReader;

  constructor(settings: SosConfig, config: Config, coordinators?: Coordinators) {
    const client = new SosClient(settings, config, coordinators);
    this.id = settings.id;
    this.label = settings.name;
    this.url = client.upstream.endpoint.publicUrl;
    this.upstream = client.upstream;
    this.#observations = new ObservationClient(client);
    this.#batches = new BatchReader(this.#observations);
  }

  catalogue(harvest: Harvest): Promise<SourceCatalogue<SosProfile>> {
    return harvestCatalogue(this.#observations, harvest);
  }

  values(request: ValuesRequest<SosProfile>): Promise<SourceValues> {
    return this.upstream.reportingFaults(readValues(this.#observations, request));
  }

  batches(request: BatchRequest<SosProfile>): Batch[] {
    return this.#batches.batches(request);
  }

  ends(request: SeriesRequest<SosProfile>): Promise<SeriesEnds> {
    return this.upstream.reportingFaults(currentFirstLast(this.#observations, request));
  }

  /** Whether the profile's format gives what plain O&M gives; nothing if that gives no values. */
  compareFormats({ series, profile, window }: ValuesRequest<SosProfile>): ReturnType<typeof compareFormats> {
    return compareFormats(this.#observations, profile, targetOf(series), window);
  }

  resultTimes(request: SeriesRequest<SosProfile>): Promise<number[]> {
    return readResultTimes(this.#observations, request);
  }

  observationUrl(request: SeriesRequest<SosProfile> & { window: TimeWindow | undefined }): Promise<string> {
    return this.#observations.publicUrl(request.profile, targetOf(request.series), request.window);
  }
}
