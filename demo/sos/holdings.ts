import { type Dataset, lineage, type Procedure, type Series } from '../data/dataset.ts';
import { invalid } from './exception.ts';
import type { SosRequest } from './request.ts';

/** Each filter parameter, with the identifiers under which it finds a series. */
const IDENTIFIERS = {
  offering: (series: Series) => lineage(series.procedure).map(({ offering }) => offering.id),
  procedure: (series: Series) => lineage(series.procedure).map(({ id }) => id),
  observedProperty: (series: Series) => [series.phenomenon.id],
  featureOfInterest: (series: Series) => [series.station.id],
};

export type FilterName = keyof typeof IDENTIFIERS;
export const FILTER_NAMES = Object.keys(IDENTIFIERS) as FilterName[];

/** Single O&M 2.0 observations, SWE arrays, WaterML 2.0. */
export type Format = 'om2' | 'array' | 'waterml2';

/** Settings of a 52°North SOS that matter to requests for many series. */
export interface Restrictions {
  /** `first` and `latest` give the outermost observations of all series together, not those of each. */
  overallExtrema?: boolean;
  /** A larger answer is refused with `ResponseExceedsSizeLimit`. */
  maxSeries?: number;
  maxValues?: number;
}

/** What an operation needs besides the request. */
export interface Context extends Restrictions {
  holdings: Holdings;
  formats: readonly Format[];
  now: number;
  endpoint: string;
}

/** A dataset, indexed by its identifiers. */
export class Holdings {
  readonly dataset: Dataset;
  readonly procedures = new Map<string, Procedure>();
  readonly #index = new Map(FILTER_NAMES.map((name) => [name, new Map<string, Series[]>()]));

  constructor(dataset: Dataset) {
    this.dataset = dataset;
    for (const series of dataset.series) {
      for (const procedure of lineage(series.procedure)) this.procedures.set(procedure.id, procedure);
      for (const [name, byId] of this.#index) {
        for (const id of IDENTIFIERS[name](series)) {
          if (!byId.has(id)) byId.set(id, []);
          byId.get(id)?.push(series);
        }
      }
    }
  }

  identifiers(name: FilterName): string[] {
    return [...(this.#index.get(name)?.keys() ?? [])];
  }

  seriesOf(name: FilterName, id: string): Series[] {
    const found = this.#index.get(name)?.get(id);
    if (!found) throw invalid(name, id);
    return found;
  }

  /** The series that match one value of every filter in the request. */
  select(request: SosRequest, names = FILTER_NAMES): readonly Series[] {
    const [first, ...others] = names
      .filter((name) => request.list(name).length > 0)
      .map((name) => new Set(request.list(name).flatMap((id) => this.seriesOf(name, id))));
    const { areas } = request;
    return [...(first ?? this.dataset.series)].filter(
      (series) =>
        others.every((matches) => matches.has(series)) &&
        (areas.length === 0 || areas.some((contains) => contains(series.station))),
    );
  }
}

/** One of each identifier, in order of first appearance. */
export function distinct<T extends { id: string }>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [item.id, item])).values()];
}
