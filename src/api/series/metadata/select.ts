import * as z from 'zod';
import type { Entity, Series } from '../../../series/catalogue.ts';
import { list } from '../parameters.ts';
import { findItem, type Item, KIND_NAMES, KINDS, type Kind, ownerOf, type View } from './kinds.ts';
import { sorted } from './order.ts';
import { stationsWithin } from './places.ts';
import { spatialFields } from './spatial.ts';

const ids = (what: string) => list.optional().describe(`Only what shares a series with one of these ${what}.`);

export const filterSchema = z.object({
  service: ids('services'),
  station: ids('stations or platforms'),
  category: ids('categories'),
  offering: ids('offerings'),
  feature: ids('features'),
  procedure: ids('procedures'),
  phenomenon: ids('phenomena'),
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

const ANY_TYPE = ['all', 'stationary', 'insitu', 'stationary_insitu'];

/** The items that have a series which passes every filter, in order. */
export function select(kind: Kind, filters: Filters, view: View): readonly Item[] {
  const { catalogue, config } = view;
  const [narrowest, ...others] = conditionsOf(filters, view).sort((a, b) => a.seriesCount - b.seriesCount);
  const hasType = typeTest(filters);
  if (!narrowest && !hasType) return sorted(kind, view);
  const found = new Set<Item>();
  for (const entity of narrowest?.entities ?? catalogue.services) {
    for (const series of entity.series) {
      const passes = others.every((other) => other.entities.has(ownerOf(other.kind, series, config) as Entity));
      if (passes && (hasType?.(series) ?? true)) found.add(ownerOf(kind, series, config));
    }
  }
  return sorted(kind, view, found);
}

/** Throws why a service has no catalogue, where the answer would otherwise deny what that service may hold. */
export function assertAnswerable({ service = [] }: Filters, { catalogue }: View, isEmpty: boolean): void {
  for (const [id, error] of catalogue.missing) if (service.includes(id)) throw error;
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
    const entities = named.flatMap((id) => findItem(kind, id, view) ?? []);
    if (named.length) conditions.push(condition(kind, entities));
  }
  return conditions;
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
