import { concatColumns, type TimeSeries, type TimeWindow } from '../../model/columns.ts';
import type { Hold } from '../../model/trace.ts';
import type { Series } from '../../series/catalogue.ts';
import { valuesOfSpan } from '../../series/period-values.ts';
import type { SeriesReader } from '../../series/reader.ts';

export interface SeriesInfo {
  /** As in `/api/v1/timeseries/{id}`. */
  id: string;
  service: string;
  station: string;
  phenomenon: string;
  procedure: string;
  uom: string | undefined;
  /** Longitude, then latitude. */
  position: [number, number] | undefined;
}

/** What a process may read of the gateway's series. */
export interface SeriesAccess {
  list(): Promise<SeriesInfo[]>;
  /**
   * `timespan` is as in the Series API, such as `PT6H/now`, and has the same limit. Of values for periods it takes those
   * whose periods lie in it. The values are a copy.
   */
  read(id: string, timespan: string | TimeWindow): Promise<TimeSeries>;
}

/** The window that the Series API would read for a timespan, or for none. */
export type WindowOf = (timespan: string | undefined) => TimeWindow;

export function timespanOf({ start, end }: TimeWindow): string {
  return `${new Date(start).toISOString()}/${new Date(end).toISOString()}`;
}

export function seriesAccess(reader: SeriesReader, windowOf: WindowOf, hold: Hold): SeriesAccess {
  let copied = 0;
  return {
    async list() {
      const catalogue = await reader.catalogue();
      catalogue.assertComplete();
      return catalogue.services.flatMap((service) => service.series.map(infoOf));
    },
    async read(id, timespan) {
      const window = windowOf(typeof timespan === 'string' ? timespan : timespanOf(timespan));
      const { columns, uom, isDirection } = await valuesOfSpan(reader, await reader.find(id), window);
      // The reader counts only what it gets from the store.
      copied += columns.times.length;
      await hold(copied);
      // The columns may be a cache's own, and a process is free to sort what it gets.
      return { ...concatColumns([columns]), uom, ...(isDirection && { isDirection }) };
    },
  };
}

function infoOf({ id, service, station, phenomenon, procedure, uom }: Series): SeriesInfo {
  return {
    id,
    service: service.id,
    station: station.label,
    phenomenon: phenomenon.label,
    procedure: procedure.label,
    uom,
    position: station.position && [...station.position],
  };
}
