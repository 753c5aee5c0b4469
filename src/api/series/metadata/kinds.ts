import type { Config } from '../../../config/schema.ts';
import { derived } from '../../../model/derived.ts';
import { annotationsOf } from '../../../series/annotations.ts';
import { readableEnd } from '../../../series/build-catalogue.ts';
import type { Catalogue, Entity, FeatureEntity, Series, Service } from '../../../series/catalogue.ts';
import { stableId } from '../../../series/ids.ts';
import type { Labels } from '../../labels.ts';

export interface ItemOf {
  services: Service;
  stations: FeatureEntity;
  timeseries: Series;
  categories: Entity;
  offerings: Entity;
  features: Entity;
  procedures: Entity;
  phenomena: Entity;
}

export type Kind = keyof ItemOf;
export type Item = ItemOf[Kind];

/** In the order of the root document. The singular also names the kind's filter, and its member of a series. */
export const KINDS = {
  services: { singular: 'service', label: 'Service Provider', description: 'The servers that the series come from.' },
  stations: { singular: 'station', label: 'Station', description: 'The places where values are measured.' },
  timeseries: { singular: 'timeseries', label: 'Timeseries', description: 'The values of one phenomenon over time.' },
  categories: { singular: 'category', label: 'Category', description: 'Groups of series.' },
  offerings: { singular: 'offering', label: 'Offering', description: 'The units in which a service offers its data.' },
  features: { singular: 'feature', label: 'Feature', description: 'The things that are observed.' },
  procedures: { singular: 'procedure', label: 'Procedure', description: 'The sensors or methods that give values.' },
  phenomena: { singular: 'phenomenon', label: 'Phenomenon', description: 'The properties that are measured.' },
} as const;

export const KIND_NAMES = Object.keys(KINDS) as Kind[];

/** The catalogue as one request sees it. */
export interface View {
  catalogue: Catalogue;
  config: Config;
  labels: Labels;
}

/** One service's items of a kind, by id. */
export function itemsOf(kind: Kind, service: Service, config: Config): ReadonlyMap<string, Item> {
  if (kind === 'services') return new Map([[service.id, service]]);
  return kind === 'categories' ? annotationsOf(config).categoriesOf(service) : service.entities[kind];
}

export function findItem<K extends Kind>(kind: K, id: string, { catalogue, config }: View): ItemOf[K] | undefined {
  for (const service of catalogue.services) {
    const found = itemsOf(kind, service, config).get(id);
    const parent = !found && kind === 'procedures' ? parentProcedures(service).byId.get(id) : undefined;
    if (found ?? parent) return (found ?? parent) as ItemOf[K];
  }
  return undefined;
}

/** The item of a kind that a series belongs to. */
export function ownerOf(kind: Kind, series: Series, config: Config): Item {
  if (kind === 'timeseries') return series;
  return kind === 'categories' ? annotationsOf(config).categoryOf(series) : series[KINDS[kind].singular];
}

export function isSeries(item: Item): item is Series {
  return 'phenomenon' in item;
}

export function labelOf(item: Item, labels: Labels): string {
  return isSeries(item) ? labels.ofSeries(item) : labels.of(item);
}

/** A parent, such as a network, may have no series of its own. It is in no list then, but its id can be followed. */
export const parentProcedures = derived((service: Service) => {
  const byIdentifier = new Map<string, Entity>();
  const byId = new Map<string, Entity>();
  for (const child of service.entities.procedures.values()) {
    for (const { identifier, label = readableEnd(identifier), labels } of child.parents ?? []) {
      let parent = byIdentifier.get(identifier);
      if (!parent) {
        const id = stableId('pro', service.id, identifier);
        parent = service.entities.procedures.get(id) ?? { id, identifier, label, labels, service, series: [] };
        byIdentifier.set(identifier, parent);
        byId.set(id, parent);
      }
    }
  }
  return { byIdentifier, byId };
});
