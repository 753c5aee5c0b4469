import type { Named, SeriesSource, SourceSeries } from '../model/series-source.ts';
import type { Entities, Entity, FeatureEntity, Series, Service } from './catalogue.ts';
import type { Progress, Row, Structure } from './harvest/snapshot.ts';
import type { IdPrefix } from './ids.ts';

/** `urn:ogc:def:phenomenon:OGC::air_temperature` and `http://example.org/p/air_temperature` read `air_temperature`. */
export function readableEnd(identifier: string): string {
  const separator = /^urn:/i.test(identifier) ? /[:#]/ : /^https?:\/\//i.test(identifier) ? /[/#]/ : undefined;
  return (separator && identifier.split(separator).findLast(Boolean)) || identifier;
}

/** Links a snapshot into objects that point at each other, so that no look-up has to search. */
export function buildService(source: SeriesSource, structure: Structure): Service {
  const entities: Entities = {
    timeseries: new Map(),
    stations: new Map(),
    features: new Map(),
    offerings: new Map(),
    procedures: new Map(),
    phenomena: new Map(),
  };
  const service: Service = {
    id: source.id,
    identifier: source.id,
    label: source.label ?? structure.title ?? source.id,
    type: source.type ?? 'SOS',
    url: source.url,
    version: structure.version,
    entities,
    series: [],
    get service() {
      return service;
    },
  };
  const link = <T extends Named>(
    prefix: IdPrefix,
    rows: Iterable<Row<T>>,
    index: Map<string, T & Entity>,
  ): (T & Entity)[] =>
    Array.from(rows, ([digest, resource]) => {
      const label = resource.label || readableEnd(resource.identifier);
      const entity = { ...resource, id: `${prefix}_${digest}`, label, service, series: [] };
      index.set(entity.id, entity);
      return entity;
    });
  const offerings = link('off', structure.offerings, entities.offerings);
  const procedures = link('pro', structure.procedures, entities.procedures);
  const phenomena = link('phe', structure.phenomena, entities.phenomena);
  const features = link('foi', structure.features, entities.features);
  const stations = features.map((feature): FeatureEntity => ({ ...feature, id: feature.id.replace('foi', 'sta') }));
  for (const station of stations) entities.stations.set(station.id, station);

  for (const [digest, offering, procedure, phenomenon, feature, uom, nonNumeric] of structure.series) {
    const series = {
      id: `ts_${digest}`,
      service,
      offering: offerings[offering],
      procedure: procedures[procedure],
      phenomenon: phenomena[phenomenon],
      feature: features[feature],
      station: stations[feature],
      uom: uom ?? undefined,
      nonNumeric: nonNumeric ?? undefined,
      extent: undefined,
      firstValue: undefined,
      lastValue: undefined,
    } as Series;
    entities.timeseries.set(series.id, series);
    // A station shares its feature's list.
    for (const owner of [service, series.offering, series.procedure, series.phenomenon, series.feature]) {
      owner.series.push(series);
    }
  }
  return service;
}

/** Takes over a harvest's ends, except where a request has seen newer ones since. */
export function applyProgress(service: Service, progress: Progress): void {
  Iterator.from(progress.ends).forEach(({ extent, firstValue, lastValue }, index) => {
    const series = service.series[index] as Series;
    series.extent = extent;
    series.firstValue = firstValue ?? series.firstValue;
    if (lastValue && lastValue.timestamp >= (series.lastValue?.timestamp ?? lastValue.timestamp)) {
      series.lastValue = lastValue;
    }
  });
}

/** The series as plain data, without its links into the catalogue. */
export function toSourceSeries(series: Series): SourceSeries {
  const named = ({ identifier, label }: Entity): Named => ({ identifier, label });
  const { uom, extent, firstValue, lastValue, nonNumeric } = series;
  return {
    offering: named(series.offering),
    procedure: { ...named(series.procedure), parents: series.procedure.parents },
    phenomenon: named(series.phenomenon),
    feature: { ...named(series.feature), position: series.feature.position },
    uom,
    extent,
    firstValue,
    lastValue,
    nonNumeric,
  };
}
