import type { Config } from '../../../config/schema.ts';
import { type Crs, findCrs, type Pair } from '../../../geo/crs.ts';
import { annotationsOf } from '../../../series/annotations.ts';
import type { Catalogue, Series } from '../../../series/catalogue.ts';
import type { Present, Update } from '../../../series/live/socket-hub.ts';
import { Labels } from '../../labels.ts';
import { enclosed } from '../../stream.ts';
import { kilometresFrom } from './nearest.ts';

/** How a request wants its features. It is plain data, since a WebSocket keeps it. */
export interface FeatureView {
  languages: readonly string[];
  crs: string;
  forceXY: boolean;
  details: boolean;
  /** Longitude and latitude of `near`. */
  centre: Pair | undefined;
}

/** The GeoJSON of `/latest`, in pieces. */
export function* writeFeatures(
  view: FeatureView,
  updates: Update[],
  catalogue: Catalogue,
  config: Config,
): Generator<string> {
  const labels = new Labels(undefined, config, view.languages);
  const crs = findCrs(view.crs) as Crs;
  const featureOf = (series: Series, { present, before }: Update): object => {
    const { station, phenomenon } = series;
    const { timestamp = null, value = null, quality, detectionLimit, ...details } = present.lastValue ?? {};
    const status = statusOf(series, present, config);
    const previous = before && statusOf(series, before, config);
    const coordinates = station.position && crs.fromLonLat(station.position, view.forceXY);
    return {
      type: 'Feature',
      id: series.id,
      geometry: coordinates ? { type: 'Point', coordinates } : null,
      properties: {
        station: station.id,
        stationLabel: labels.of(station),
        phenomenon: phenomenon.id,
        phenomenonLabel: labels.of(phenomenon),
        uom: present.uom ?? series.uom,
        timestamp,
        value,
        quality,
        detectionLimit,
        ...(view.details && details),
        status: status?.name,
        color: status?.color,
        previousStatus: before && previous?.name !== status?.name ? (previous?.name ?? null) : undefined,
        checkedAt: present.checkedAt ?? null,
        distance: view.centre && kilometresFrom(view.centre, station),
      },
    };
  };
  const known = updates.flatMap((update) => {
    const series = catalogue.find('timeseries', update.id);
    return series ? { series, update } : [];
  });
  yield '{"type":"FeatureCollection","features":';
  yield* enclosed('[]', known, ({ series, update }) => [JSON.stringify(featureOf(series, update))]);
  yield '}';
}

function statusOf(series: Series, { lastValue }: Present, config: Config): { name: string; color: string } | undefined {
  const value = lastValue?.value ?? Number.NaN;
  return annotationsOf(config)
    .of(series)
    .statusIntervals?.find(
      ({ lower, upper }) => Number(lower ?? -Infinity) <= value && value < Number(upper ?? Infinity),
    );
}
