import type { Context } from 'hono';
import * as z from 'zod';
import type { Entity, Series } from '../../../series/catalogue.ts';
import { stableId } from '../../../series/ids.ts';
import { ignoreParameters, list } from '../parameters.ts';
import { findItem, type Item, KIND_NAMES, KINDS, type Kind, ownerOf, type View } from './kinds.ts';
import { kilometresFrom } from './nearest.ts';
import { sorted } from './order.ts';
import { centreOf, stationsWithin } from './places.ts';
import { spatialFields } from './spatial.ts';

const ids = (what: string) =>
  list.optional().describe(`Only what shares a series with one of these ${what}, by id or SOS identifier.`);

export const filterSchema = z.object({
  service: ids('services'),
  station: ids('stations or platforms'),
  category: ids('categories'),
  offering: ids('offerings'),
  feature: ids('features'),
  procedure: ids('procedures'),
  phenomenon: ids('phenomena'),
  timeseries: list.optional().describe('Only these series. Lists of anything else ignore it.'),
  valueTypes: list.optional().describe('`all`, `quantity`, or what a series holds instead of numbers.'),
  platformTypes: list.optional().describe('Every platform is `stationary_insitu`.'),
  ...spatialFields,
});

type Filters = z.output<typeof filterSchema>;

/** A series passes if its item of this kind is one of `entities`. */
interface Condition {
  kind: Kind;
  entities: Set<Entity>;
  seriesCount: number;
}

const PREFIXES = {
  stations: 'sta',
  features: 'foi',
  offerings: 'off',
  procedures: 'pro',
  phenomena: 'phe',
  categories: 'cat',
} as const;
const ANY_TYPE = ['all', 'stationary', 'insitu', 'stationary_insitu'];

interface Selection {
  items: readonly Item[];
  /** In kilometres, to the nearest station of each item, if they are in that order. */
  distances?: ReadonlyMap<Item, number>;
}

/** The items that have a series which passes every filter, by label. With `near=LON,LAT` or `byDistance`, nearest first. */
export function select(kind: Kind, filters: Filters, view: View, { byDistance = false } = {}): Selection {
  const { catalogue, config } = view;
  const conditions = conditionsOf(filters, view).sort((a, b) => a.seriesCount - b.seriesCount);
  const hasType = typeTest(filters);
  const ids = kind === 'timeseries' && filters.timeseries?.length ? filters.timeseries : undefined;
  if (!conditions.length && !hasType && !ids) return { items: sorted(kind, view) };

  const groups = ids
    ? [{ series: ids.flatMap((id) => catalogue.find('timeseries', id) ?? []) }]
    : (conditions.shift()?.entities ?? catalogue.services);
  const centre = byDistance || filters.near?.isSorted ? centreOf(filters) : undefined;
  const distances = new Map<Item, number>();
  for (const group of groups) {
    for (const series of group.series) {
      const passes = conditions.every((each) => each.entities.has(ownerOf(each.kind, series, config) as Entity));
      if (!passes || hasType?.(series) === false) continue;
      const item = ownerOf(kind, series, config);
      const distance = (centre && kilometresFrom(centre, series.station)) ?? 0;
      distances.set(item, Math.min(distance, distances.get(item) ?? distance));
    }
  }
  const items = sorted(kind, view, distances.keys());
  if (!centre) return { items };
  return { items: items.toSorted((a, b) => (distances.get(a) as number) - (distances.get(b) as number)), distances };
}

export function reportUnusedFilters(c: Context, kind: Kind | undefined, { near }: Filters): void {
  if (kind !== 'timeseries') ignoreParameters(c, ['timeseries']);
  if (!near?.isSorted) ignoreParameters(c, ['radius']);
}

/** Throws why a service has no catalogue, where the answer would otherwise deny what that service may hold. */
export function assertAnswerable({ service = [] }: Filters, { catalogue }: View, isEmpty: boolean): void {
  catalogue.assertHas(service);
  if (isEmpty && !service.length) catalogue.assertComplete();
}

function conditionsOf(filters: Filters, view: View): Condition[] {
  const condition = (kind: Kind, entities: Entity[]): Condition => ({
    kind,
    entities: new Set(entities),
    seriesCount: entities.reduce((sum, { series }) => sum + series.length, 0),
  });
  const conditions = stationsWithin(view.catalogue, filters).map((stations) => condition('stations', stations));
  for (const kind of KIND_NAMES) {
    if (kind === 'timeseries') continue;
    const named = filters[KINDS[kind].singular] ?? [];
    const entities = named.flatMap((name) => findItem(kind, name, view) ?? withIdentifier(kind, name, view));
    if (named.length) conditions.push(condition(kind, entities));
  }
  return conditions;
}

/** Several services may have the same identifier. */
function withIdentifier(kind: Exclude<Kind, 'timeseries'>, identifier: string, view: View): Entity[] {
  if (kind === 'services') return [];
  return view.catalogue.services.flatMap(
    ({ id }) => findItem(kind, stableId(PREFIXES[kind], id, identifier), view) ?? [],
  );
}

function typeTest({ valueTypes = [], platformTypes = [] }: Filters): ((series: Series) => boolean) | undefined {
  const restrictions = [valueTypes, platformTypes]
    .map((types) => types.map((type) => type.toLowerCase()))
    .filter((types) => types.length && !types.some((type) => ANY_TYPE.includes(type)));
  if (!restrictions.length) return undefined;
  return (series) => restrictions.every((types) => types.includes(valueTypeOf(series).toLowerCase()));
}

export function valueTypeOf(series: Series): string {
  return series.nonNumeric ?? 'quantity';
}
