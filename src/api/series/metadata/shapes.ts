import type { Sample } from '../../../model/columns.ts';
import { withoutDetails } from '../../../model/details.ts';
import { annotationsOf } from '../../../series/annotations.ts';
import type { Entity, FeatureEntity, Series, Service } from '../../../series/catalogue.ts';
import { referencesOf } from '../../../series/reference-values.ts';
import { type Item, itemsOf, KIND_NAMES, labelOf, type View } from './kinds.ts';
import { sorted } from './order.ts';
import { valueTypeOf } from './select.ts';
import type { Spatial } from './spatial.ts';

export const GEOMETRY_PREFIX = 'platform_site_';
const PLATFORM_TYPE = 'stationary_insitu';

/** How one request wants its items. Members that are `undefined` do not reach the JSON. */
export interface Shaping extends View, Pick<Spatial, 'crs' | 'forceXY'> {
  /** The URL of the API, without a trailing slash. */
  api: string;
  expanded: boolean;
  force_latest_values?: boolean;
  status_intervals?: boolean;
  rendering_hints?: boolean;
}

export function named(item: Item, { labels }: View): { id: string; label: string } {
  return { id: item.id, label: labelOf(item, labels) };
}

export function serviceShape(service: Service, shaping: Shaping): object {
  if (!shaping.expanded) return named(service, shaping);
  const counted = KIND_NAMES.filter((kind) => kind !== 'services');
  return {
    ...named(service, shaping),
    serviceUrl: service.url,
    version: service.version,
    type: service.type,
    supportsFirstLatest: true,
    quantities: Object.fromEntries(counted.map((kind) => [kind, itemsOf(kind, service, shaping.config).size])),
  };
}

/** A category, offering, feature, procedure or phenomenon. */
export function parameterShape(entity: Entity, shaping: Shaping): object {
  const more = shaping.expanded && { domainId: entity.identifier, service: named(entity.service, shaping) };
  return { ...named(entity, shaping), ...more };
}

export function stationShape(station: FeatureEntity, shaping: Shaping): object {
  const entries = shaping.expanded && station.series.map((series) => [series.id, parametersOf(series, shaping)]);
  const more = entries && { timeseries: Object.fromEntries(entries) };
  return feature(station.id, { ...named(station, shaping), ...more }, station, shaping);
}

export function seriesShape(series: Series, shaping: Shaping): object {
  const { station } = series;
  return {
    ...named(series, shaping),
    uom: series.uom,
    valueType: series.nonNumeric,
    station: feature(station.id, named(station, shaping), station, shaping),
    parameters: shaping.expanded ? parametersOf(series, shaping) : undefined,
    ...seriesDetails(series, shaping),
  };
}

export function platformShape(station: FeatureEntity, shaping: Shaping): object {
  const datasets = shaping.expanded ? sorted('timeseries', shaping, station.series) : undefined;
  return {
    ...named(station, shaping),
    href: `${shaping.api}/platforms/${station.id}`,
    domainId: station.identifier,
    platformType: PLATFORM_TYPE,
    geometry: pointOf(station, shaping),
    datasets: datasets?.map((series) => named(series, shaping)),
  };
}

export function datasetShape(series: Series, shaping: Shaping): object {
  const platform = named(series.station, shaping);
  return {
    ...named(series, shaping),
    href: `${shaping.api}/datasets/${series.id}`,
    uom: series.uom,
    valueType: valueTypeOf(series),
    platformType: PLATFORM_TYPE,
    parameters: shaping.expanded ? { ...parametersOf(series, shaping), platform } : undefined,
    ...seriesDetails(series, shaping),
  };
}

export function geometryShape(station: FeatureEntity, shaping: Shaping): object {
  const id = GEOMETRY_PREFIX + station.id;
  const href = `${shaping.api}/geometries/${id}`;
  return feature(id, { geometryType: 'platform_site', platform: named(station, shaping), href }, station, shaping);
}

function feature(id: string, properties: object, station: FeatureEntity, shaping: Shaping): object {
  return { type: 'Feature', id, properties, geometry: pointOf(station, shaping) };
}

function pointOf({ position }: FeatureEntity, { crs, forceXY }: Shaping): object | null {
  const coordinates = position && crs.fromLonLat(position, forceXY);
  return coordinates ? { type: 'Point', coordinates } : null;
}

function parametersOf(series: Series, view: View): object {
  return {
    service: { ...named(series.service, view), serviceUrl: series.service.url },
    offering: named(series.offering, view),
    feature: named(series.feature, view),
    procedure: named(series.procedure, view),
    phenomenon: named(series.phenomenon, view),
    category: named(annotationsOf(view.config).categoryOf(series), view),
  };
}

function seriesDetails(series: Series, shaping: Shaping): object {
  const { expanded, force_latest_values, status_intervals, rendering_hints } = shaping;
  const configured = expanded || status_intervals || rendering_hints ? annotationsOf(shaping.config).of(series) : {};
  return {
    ...((expanded || force_latest_values) && {
      firstValue: plain(series.firstValue),
      lastValue: plain(series.lastValue),
    }),
    referenceValues: expanded ? referenceShapes(series, shaping) : undefined,
    statusIntervals: expanded || status_intervals ? configured.statusIntervals : undefined,
    renderingHints: expanded || rendering_hints ? configured.renderingHints : undefined,
  };
}

function plain(sample: Sample | undefined): Sample | undefined {
  return sample && withoutDetails(sample);
}

function referenceShapes(series: Series, { catalogue, config, labels }: View): object[] {
  const lastValueOf = (source: number | Series): Sample | undefined =>
    typeof source === 'number'
      ? { timestamp: series.lastValue?.timestamp ?? Date.now(), value: source }
      : plain(source.lastValue);
  return referencesOf(series, catalogue, config).map((reference) => ({
    referenceValueId: reference.id,
    label: labels.of(reference),
    lastValue: lastValueOf(reference.source),
  }));
}
