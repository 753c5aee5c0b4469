import type { WrittenPoint } from '../../geo/locate.ts';
import type { Feature, Named, Procedure, SourceSeries } from '../../model/series-source.ts';
import type { Period } from '../metadata/gml.ts';

export type SeriesNames = Record<'offering' | 'procedure' | 'phenomenon' | 'feature', Named>;

/** One object for each identifier, however many series have it. */
class Registry<T extends Named> {
  readonly #numbers = new Map<string, number>();
  readonly all: T[] = [];

  numberOf(identifier: string): number | undefined {
    return this.#numbers.get(identifier);
  }

  find(identifier: string): T | undefined {
    return this.all[this.numberOf(identifier) ?? -1];
  }

  /** The first label that is learnt stays. */
  share({ identifier, label, labels }: Named): T {
    if (!this.#numbers.has(identifier)) this.#numbers.set(identifier, this.all.push({ identifier } as T) - 1);
    const shared = this.find(identifier) as T;
    if (label && label !== identifier) shared.label ??= label;
    if (labels) shared.labels = { ...labels, ...shared.labels };
    return shared;
  }
}

/** A catalogue while it is put together. */
export class Draft {
  readonly offerings = new Registry<Named>();
  readonly procedures = new Registry<Procedure>();
  readonly phenomena = new Registry<Named>();
  readonly features = new Registry<Feature>();
  /** By feature identifier; the axis order is decided when all are known. */
  readonly points = new Map<string, WrittenPoint>();
  /** The reason, by offering identifier. */
  readonly skipped = new Map<string, string>();
  /** The reason, by procedure identifier, where the rest of its offering can be read. */
  readonly unreadable = new Map<string, string>();
  readonly warnings = new Set<string>();
  readonly #series = new Map<string, SourceSeries>();
  readonly #openPeriods = new Map<SourceSeries, Period>();

  get series(): SourceSeries[] {
    return [...this.#series.values()];
  }

  find(names: SeriesNames): SourceSeries | undefined {
    return this.#series.get(this.#keyOf(names));
  }

  /** A series that is added twice gets a period that holds both. */
  add(names: SeriesNames, { start, end }: Period): SourceSeries {
    const fresh: SourceSeries = {
      offering: this.offerings.share(names.offering),
      procedure: this.procedures.share(names.procedure),
      phenomenon: this.phenomena.share(names.phenomenon),
      feature: this.features.share(names.feature),
    };
    const key = this.#keyOf(fresh);
    const series = this.#series.get(key) ?? fresh;
    this.#series.set(key, series);
    if (start === undefined || end === undefined) this.#openPeriods.set(series, { start, end });
    else if (start <= end) {
      series.extent = {
        start: Math.min(start, series.extent?.start ?? start),
        end: Math.max(end, series.extent?.end ?? end),
      };
    }
    return series;
  }

  remove(series: SourceSeries): void {
    this.#series.delete(this.#keyOf(series));
  }

  periodOf(series: SourceSeries): Period {
    return series.extent ?? this.#openPeriods.get(series) ?? {};
  }

  /** The first position that is learnt stays, unless it is the placeholder `0 0`. */
  place(feature: string, point: WrittenPoint | undefined): void {
    if (point?.coordinates.some(Boolean) && !this.points.has(feature)) this.points.set(feature, point);
  }

  /** Numbers, since identifiers are often long URLs. */
  #keyOf({ offering, procedure, phenomenon, feature }: SeriesNames): string {
    return [
      this.offerings.numberOf(offering.identifier),
      this.procedures.numberOf(procedure.identifier),
      this.phenomena.numberOf(phenomenon.identifier),
      this.features.numberOf(feature.identifier),
    ].join();
  }
}
