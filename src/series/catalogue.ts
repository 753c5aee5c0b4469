import type { WeirError } from '../model/error.ts';
import type { Feature, Named, Procedure, SeriesEnds } from '../model/series-source.ts';

/** A resource of the API. `series` is its index: every series that it takes part in. */
export interface Entity extends Named {
  readonly id: string;
  label: string;
  readonly service: Service;
  readonly series: Series[];
}

export interface FeatureEntity extends Entity, Omit<Feature, 'label'> {}
export interface ProcedureEntity extends Entity, Omit<Procedure, 'label'> {}

/** `identifier` is the configured id. */
export interface Service extends Entity {
  readonly type: string;
  readonly url: string | undefined;
  readonly version: string | undefined;
  readonly entities: Entities;
}

export interface Series extends SeriesEnds {
  readonly id: string;
  readonly service: Service;
  readonly offering: Entity;
  readonly procedure: ProcedureEntity;
  readonly phenomenon: Entity;
  readonly feature: FeatureEntity;
  /** The feature again, under the id by which clients know it as a place. */
  readonly station: FeatureEntity;
  /** What the series holds instead of numbers, if it holds none. */
  nonNumeric: string | undefined;
}

/** One service's resources by id. */
export interface Entities {
  readonly timeseries: Map<string, Series>;
  readonly stations: Map<string, FeatureEntity>;
  readonly features: Map<string, FeatureEntity>;
  readonly offerings: Map<string, Entity>;
  readonly procedures: Map<string, ProcedureEntity>;
  readonly phenomena: Map<string, Entity>;
}

export type EntityKind = keyof Entities;
export type EntityOf<Kind extends EntityKind> = NonNullable<ReturnType<Entities[Kind]['get']>>;

/**
 * Every service that has been harvested. A `Service` stays the same object until a harvest changes it, and the
 * catalogue until one of its services does, so whatever is derived from them can be kept in a WeakMap.
 */
export class Catalogue {
  readonly services: readonly Service[];
  /** Why a service has no catalogue yet, by its id. */
  missing: ReadonlyMap<string, WeirError>;

  constructor(services: readonly Service[], missing: ReadonlyMap<string, WeirError>) {
    this.services = services;
    this.missing = missing;
  }

  find<Kind extends EntityKind>(kind: Kind, id: string): EntityOf<Kind> | undefined {
    for (const service of this.services) {
      const found = service.entities[kind].get(id);
      if (found) return found as EntityOf<Kind>;
    }
    return undefined;
  }

  /** Throws why one of these services has no catalogue. */
  assertHas(serviceIds: readonly string[]): void {
    for (const [id, error] of this.missing) if (serviceIds.includes(id)) throw error;
  }

  /** Call before answering "none" or "unknown": what was asked for may belong to a service that is missing. */
  assertComplete(): void {
    for (const error of this.missing.values()) throw error;
  }
}
