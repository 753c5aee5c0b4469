import type { LocationHint } from '../../config/fields.ts';
import { notFound, quote } from '../../model/error.ts';
import type { SeriesSource } from '../../model/series-source.ts';

export interface RegisteredSource {
  source: SeriesSource;
  /** Changes with any setting that changes what the source answers, and so voids what was stored under the old one. */
  fingerprint: string;
  follow: NonNullable<SeriesSource['follow']>;
  /** The most requests in one round of following, if the operator has set it. */
  followRequests?: number | undefined;
  locationHint?: LocationHint | undefined;
}

/** By service id, in the order of the configuration. */
export type Sources = ReadonlyMap<string, RegisteredSource>;

export function sourceOf(sources: Sources, serviceId: string): RegisteredSource {
  const registered = sources.get(serviceId);
  if (!registered) throw notFound(`There is no service ${quote(serviceId)}.`);
  return registered;
}
