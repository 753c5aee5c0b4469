import type { Config } from '../config/schema.ts';
import type { SosConfig } from '../config/sos.ts';
import type { TimeWindow } from '../model/columns.ts';
import type {
  Harvest,
  SeriesEnds,
  SeriesRequest,
  SeriesSource,
  SourceCatalogue,
  SourceValues,
  ValuesRequest,
} from '../model/series-source.ts';
import type { Turnstiles } from '../upstream/turnstile.ts';
import type { Upstream } from '../upstream/upstream.ts';
import { SosClient } from './client.ts';
import { currentEnds } from './ends.ts';
import { harvestCatalogue } from './harvest/index.ts';
import { Observer, targetOf } from './observer.ts';
import type { SosProfile } from './profile.ts';
import { readResultTimes } from './result-times.ts';
import { readValues } from './values.ts';

/** A Sensor Observation Service, version 2.0 or 1.0.0. */
export class SosSource implements SeriesSource<SosProfile> {
  readonly id: string;
  readonly label: string | undefined;
  readonly url: string;
  readonly upstream: Upstream;
  readonly #observer: Observer;

  constructor(settings: SosConfig, config: Config, turnstiles?: Turnstiles) {
    const client = new SosClient(settings, config, turnstiles);
    this.id = settings.id;
    this.label = settings.name;
    this.url = client.upstream.endpoint.publicUrl;
    this.upstream = client.upstream;
    this.#observer = new Observer(client);
  }

  catalogue(harvest: Harvest): Promise<SourceCatalogue<SosProfile>> {
    return harvestCatalogue(this.#observer, harvest);
  }

  values(request: ValuesRequest<SosProfile>): Promise<SourceValues> {
    return readValues(this.#observer, request);
  }

  ends(request: SeriesRequest<SosProfile>): Promise<SeriesEnds> {
    return currentEnds(this.#observer, request);
  }

  resultTimes(request: SeriesRequest<SosProfile>): Promise<number[]> {
    return readResultTimes(this.#observer, request);
  }

  observationUrl(request: SeriesRequest<SosProfile> & { window: TimeWindow | undefined }): Promise<string> {
    return this.#observer.publicUrl(request.profile, targetOf(request.series), request.window);
  }
}
