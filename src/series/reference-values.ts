import type { Config } from '../config/schema.ts';
import type { SeriesMatch } from '../config/series-api.ts';
import { derived } from '../model/derived.ts';
import { log } from '../model/log.ts';
import { annotationsOf, matches, type SeriesSettings } from './annotations.ts';
import type { Catalogue, Series } from './catalogue.ts';
import { stableId } from './ids.ts';

/** Something to compare a series with: a constant, or another series. */
export interface Reference {
  id: string;
  /** The label as configured, under which `labels` can translate it. */
  identifier: string;
  label: string;
  source: number | Series;
}

const PLACES = [
  ['station', 'features', 'foi'],
  ['procedure', 'procedures', 'pro'],
  ['offering', 'offerings', 'off'],
] as const;

const reported = derived((_catalogue: Catalogue) => new Set<SeriesMatch>());

/** A reference that names no numeric series, or several, is left out and logged. */
export function referencesOf(series: Series, catalogue: Catalogue, config: Config): Reference[] {
  return (annotationsOf(config).of(series).referenceValues ?? []).flatMap(({ label, value, series: match }) => {
    const source = match ? otherSeries(match, series, catalogue) : value;
    if (source === undefined) return [];
    return [{ id: stableId('ref', series.service.id, series.id, label), identifier: label, label, source }];
  });
}

/** Whether any of the settings compares a series with another. */
export function namesOtherSeries(settings: Pick<SeriesSettings, 'referenceValues'>): boolean {
  return settings.referenceValues?.some(({ series }) => series) ?? false;
}

function otherSeries(match: SeriesMatch, own: Series, catalogue: Catalogue): Series | undefined {
  const found = candidates(match, own, catalogue).filter((series) => !series.nonNumeric && matches(series, match));
  const others = found.filter(({ id }) => id !== own.id);
  if (others.length === 1) return others[0];
  if ((others.length || !found.length) && !reported(catalogue).has(match)) {
    reported(catalogue).add(match);
    log('reference-unresolved', { series: own.id, match, found: others.length });
  }
  return undefined;
}

function candidates(match: SeriesMatch, own: Series, catalogue: Catalogue): Series[] {
  if (match.id) return [catalogue.find('timeseries', match.id) ?? []].flat();
  for (const [condition, kind, prefix] of PLACES) {
    const name = match[condition];
    if (!name) continue;
    return catalogue.services.flatMap(({ id, entities }) => {
      const named = entities[kind].get(name) ?? entities.stations.get(name);
      return (named ?? entities[kind].get(stableId(prefix, id, name)))?.series ?? [];
    });
  }
  // In another service, the same station is the one with the same identifier.
  if (match.service) return candidates({ station: own.station.identifier }, own, catalogue);
  // `own` may have been looked up by itself, apart from the catalogue.
  return catalogue.find('stations', own.station.id)?.series ?? [];
}
