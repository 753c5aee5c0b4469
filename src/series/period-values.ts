import { countedIn, marginsOf } from '../analysis/counted.ts';
import { type Columns, concatColumns, NO_COLUMNS, type TimeWindow } from '../model/columns.ts';
import type { Series } from './catalogue.ts';

export interface SeriesValues {
  /** Ascending, free of repeated times, and within the window. */
  columns: Columns;
  uom: string | undefined;
  /** They are compass directions, whose mean is circular. */
  isDirection?: boolean;
}

export interface ValuesReader {
  values(series: Series, window: TimeWindow, resultTime?: number): Promise<SeriesValues>;
}

/** The values stamped within the window, and beside them any whose periods may lie in it. */
export async function valuesAround(
  reader: ValuesReader,
  series: Series,
  window: TimeWindow,
  resultTime?: number,
): Promise<SeriesValues> {
  const read = await reader.values(series, window, resultTime);
  const { before, after } = marginsOf(read.columns, window);
  const beside = await Promise.all(
    [before, after].map((margin) => margin && reader.values(series, margin, resultTime)),
  );
  if (!beside.some((margin) => margin?.columns.spans)) return read;
  const parts = [beside[0], read, beside[1]].map((part) => part?.columns ?? NO_COLUMNS);
  return { ...(beside.find((margin) => margin?.columns.spans) as SeriesValues), columns: concatColumns(parts) };
}

/** The values that count for a window. January's have the total stamped 1 February, and not that of 31 December. */
export async function valuesOfSpan(
  reader: ValuesReader,
  series: Series,
  window: TimeWindow,
  resultTime?: number,
): Promise<SeriesValues> {
  const read = await valuesAround(reader, series, window, resultTime);
  return { ...read, columns: countedIn(read.columns, window) };
}
