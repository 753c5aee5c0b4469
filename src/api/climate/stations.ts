import type { Config } from '../../config/schema.ts';
import type { Position } from '../../coverage/sample.ts';
import { metresBetween } from '../../geo/distance.ts';
import { NO_COLUMNS } from '../../model/columns.ts';
import { DAY } from '../../model/durations.ts';
import { invalidParameter, notFound, quote } from '../../model/error.ts';
import { listed } from '../../model/text.ts';
import type { Catalogue, Entity, Series } from '../../series/catalogue.ts';
import { valuesAround } from '../../series/period-values.ts';
import type { SeriesReader } from '../../series/reader.ts';
import type { Labels } from '../labels.ts';
import { type ClimateWindow, type Dated, dated } from './dating.ts';

export interface StationSources {
  reader: SeriesReader;
  labels: Labels;
  config: Config;
}

/** Where an open window starts if a series' extent is unknown. Databases behind an SOS refuse much earlier times. */
const EARLIEST = Date.UTC(1600, 0);

function entitiesNamed(catalogue: Catalogue, kind: 'stations' | 'phenomena', name: string): Entity[] {
  return catalogue.services
    .flatMap(({ entities }): Entity[] => [...entities[kind].values()])
    .filter((entity) => isNamed(entity, name));
}

function isNamed({ id, identifier }: Entity, name: string): boolean {
  return id === name || identifier === name;
}

/** The one series of a variable at a station, each given by its id or its SOS identifier. */
export async function findSeries(
  reader: SeriesReader,
  stationName: string,
  variable: string,
  seriesId: string | undefined,
): Promise<Series> {
  const catalogue = await reader.catalogue();
  const atStation = entitiesNamed(catalogue, 'stations', stationName).flatMap(({ series }) => series);
  const matches = atStation.filter(({ phenomenon }) => isNamed(phenomenon, variable));
  if (!matches.length) {
    catalogue.assertComplete();
    if (!atStation.length) throw notFound(`There is no station ${quote(stationName)}.`);
    const variables = listed([...new Set(atStation.map(({ phenomenon }) => phenomenon.identifier))]);
    throw notFound(`The station ${quote(stationName)} has no variable ${quote(variable)}, only ${variables}.`);
  }
  const picked = seriesId === undefined ? matches : [await reader.find(seriesId)];
  if (picked.length === 1 && matches.includes(picked[0] as Series)) return picked[0] as Series;
  const choices = matches.map(({ id, procedure, offering }) => `${id} (${procedure.label}, ${offering.label})`);
  const problem = seriesId === undefined ? 'Several series match' : `${seriesId} is of another station or variable`;
  throw invalidParameter('timeseries', `${problem}. Pick one with timeseries={id}: ${listed(choices)}.`);
}

/** A variable's numeric series within the radius, the nearest first. */
export function seriesNear(catalogue: Catalogue, variable: string, position: Position, radiusMetres: number): Series[] {
  return entitiesNamed(catalogue, 'phenomena', variable)
    .flatMap(({ series }) => series)
    .flatMap((series) => {
      const place = series.station.position;
      return place && !series.nonNumeric ? { series, metres: metresBetween(position, place) } : [];
    })
    .filter(({ metres }) => metres <= radiusMetres)
    .sort((a, b) => a.metres - b.metres || a.series.id.localeCompare(b.series.id))
    .map(({ series }) => series);
}

export interface StationValues extends Dated {
  uom: string | undefined;
  isDirection: boolean;
}

/** A series' values in a window that may be open, dated by the calendar of their SOS. */
export async function stationValues(
  reader: SeriesReader,
  series: Series,
  window: ClimateWindow,
  config: Config,
): Promise<StationValues> {
  const timeZone = config.sos.find(({ id }) => id === series.service.id)?.timezone;
  const first = series.extent ? series.extent.start - DAY : EARLIEST;
  // In whole days, so that the same question finds the same window in the caches.
  const last = Math.ceil(Math.max(series.extent?.end ?? 0, Date.now()) / DAY) * DAY;
  // A local day may be up to 14 hours off.
  const asked = { start: Math.max(window.start - DAY, first), end: Math.min(window.end + DAY, last) };
  const { columns, uom, isDirection } =
    asked.start > asked.end ? { columns: NO_COLUMNS, uom: series.uom } : await valuesAround(reader, series, asked);
  return { ...dated(columns, window, timeZone), uom, isDirection: isDirection ?? false };
}
