import type { Columns, Sample, TimeWindow } from '../model/columns.ts';
import type { SeriesEnds } from '../model/series-source.ts';
import type { Catalogue, Series } from './catalogue.ts';

export interface SeriesValues {
  /** Ascending, free of repeated times, and within the window. */
  columns: Columns;
  uom: string | undefined;
}

export interface Neighbours {
  before: Sample | undefined;
  after: Sample | undefined;
}

/** Read access to every series, for the length of one request or one run of a process. */
export interface SeriesReader {
  /**
   * Waits for the first harvest, of all services or those named. Throws 503 if that is long, and the cause if no service
   * can be harvested.
   */
  catalogue(serviceIds?: readonly string[]): Promise<Catalogue>;
  /** Throws 404 for an unknown id. */
  find(id: string): Promise<Series>;
  /** Throws 400 for a series that holds no numbers, and once the reader has passed `limits.valuesPerRequest`. */
  values(series: Series, window: TimeWindow, resultTime?: number): Promise<SeriesValues>;
  /** The current unit, first and last value; if the source is down, the last known ones. Also updates `series`. */
  ends(series: Series): Promise<SeriesEnds>;
  /** The nearest observations outside the window, as far as a bounded search finds them. */
  neighbours(series: Series, window: TimeWindow): Promise<Neighbours>;
  resultTimes(series: Series): Promise<number[]>;
  /** A GetObservation URL that the series' own SOS accepts. Throws 400 if its source has none. */
  observationUrl(series: Series, window: TimeWindow | undefined): Promise<string>;
}
