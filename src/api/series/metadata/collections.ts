import { notFound, quote, type WeirError } from '../../../model/error.ts';
import { findItem, type Item, type ItemOf, type Kind, type View } from './kinds.ts';
import {
  datasetShape,
  GEOMETRY_PREFIX,
  geometryShape,
  parameterShape,
  platformShape,
  type Shaping,
  seriesShape,
  serviceShape,
  stationShape,
} from './shapes.ts';

/** One way of showing a kind of item. */
export interface Collection {
  kind: Kind;
  /** What its ids have before those of the kind. */
  idPrefix: string;
  shape(item: Item, shaping: Shaping): object;
}

function showing<K extends Kind>(
  kind: K,
  shape: (item: ItemOf[K], shaping: Shaping) => object,
  idPrefix = '',
): Collection {
  return { kind, idPrefix, shape: (item, shaping) => shape(item as ItemOf[K], shaping) };
}

export const COLLECTIONS = {
  services: showing('services', serviceShape),
  stations: showing('stations', stationShape),
  timeseries: showing('timeseries', seriesShape),
  categories: showing('categories', parameterShape),
  offerings: showing('offerings', parameterShape),
  features: showing('features', parameterShape),
  procedures: showing('procedures', parameterShape),
  phenomena: showing('phenomena', parameterShape),
  // The root document leaves these out: Helgoland would switch to a dialect without reference values.
  platforms: showing('stations', platformShape),
  datasets: showing('timeseries', datasetShape),
  geometries: showing('stations', geometryShape, GEOMETRY_PREFIX),
};

export type CollectionName = keyof typeof COLLECTIONS;

export const COLLECTION_NAMES = Object.keys(COLLECTIONS) as CollectionName[];

/** The item that a path segment names, with or without `.json`. */
export function itemAt(name: CollectionName, segment: string, view: View): Item {
  const { kind, idPrefix } = COLLECTIONS[name];
  for (const id of [segment, segment.replace(/\.json$/, '')]) {
    const item = id.startsWith(idPrefix) && findItem(kind, id.slice(idPrefix.length), view);
    if (item) return item;
    const failure = kind === 'services' && view.catalogue.missing.get(id);
    if (failure) throw failure;
  }
  // The services are known from the configuration, harvested or not.
  if (kind !== 'services') view.catalogue.assertComplete();
  throw noItem(name, segment);
}

export function noItem(name: CollectionName, segment: string): WeirError {
  return notFound(`There is no ${quote(segment)} in ${name}.`);
}
