import { zoned } from '../../analysis/calendar.ts';
import { usualStep } from '../../analysis/periods.ts';
import type { Config } from '../../config/schema.ts';
import type { Position } from '../../coverage/sample.ts';
import { metresBetween } from '../../geo/distance.ts';
import { type Columns, clipColumns, NO_COLUMNS, type TimeWindow } from '../../model/columns.ts';
import { DAY } from '../../model/durations.ts';
import { invalidParameter, notFound, quote } from '../../model/error.ts';
import { listed } from '../../model/text.ts';
import type { Catalogue, Entity, Series } from '../../series/catalogue.ts';
import type { SeriesReader, SeriesValues } from '../../series/reader.ts';
import type { Labels } from '../labels.ts';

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

/**
 * A series' values in a window that may be open. Daily and coarser values are dated by the clock of their SOS's
 * `timezone`: a January mean stamped at local midnight would otherwise count for December.
 */
export async function stationValues(
  reader: SeriesReader,
  series: Series,
  window: TimeWindow,
  config: Pick<Config, 'sos'>,
): Promise<SeriesValues> {
  const timeZone = config.sos.find(({ id }) => id === series.service.id)?.timezone ?? 'UTC';
  const margin = timeZone === 'UTC' ? 0 : DAY;
  const first = series.extent ? series.extent.start - DAY : EARLIEST;
  // In whole days, so that the same question finds the same window in the caches.
  const last = Math.ceil(Math.max(series.extent?.end ?? 0, Date.now()) / DAY) * DAY;
  const asked = { start: Math.max(window.start - margin, first), end: Math.min(window.end + margin, last) };
  if (asked.start > asked.end) return { columns: NO_COLUMNS, uom: series.uom };
  const { columns, uom } = await reader.values(series, asked);
  const isShifted = margin > 0 && !isSubDaily(columns);
  return { columns: clipColumns(isShifted ? onLocalClock(columns, timeZone) : columns, window), uom };
}

/** Whether a date alone would not tell the values apart. A day may be an hour short. */
export function isSubDaily({ times }: Columns): boolean {
  return usualStep(times) < 0.9 * DAY;
}

function onLocalClock({ times, values }: Columns, timeZone: string): Columns {
  let offset = 0;
  let steadyUntil = -Infinity;
  const shifted = times.map((time) => {
    if (time >= steadyUntil) {
      const local = zoned(time, timeZone);
      offset = local.offsetNanoseconds / 1e6;
      steadyUntil = local.getTimeZoneTransition('next')?.epochMilliseconds ?? Infinity;
    }
    return time + offset;
  });
  return { times: shifted, values };
}
