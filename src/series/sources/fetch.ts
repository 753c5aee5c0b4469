import { clipColumns, sortColumns, type TimeWindow } from '../../model/columns.ts';
import { outermostSample } from '../../model/details.ts';
import { DAY } from '../../model/durations.ts';
import { WeirError } from '../../model/error.ts';
import type {
  SeriesEnds,
  SeriesRequest,
  SeriesSource,
  SourceValues,
  ValuesRequest,
} from '../../model/series-source.ts';

const ALL_TIME: TimeWindow = { start: Date.UTC(1600, 0), end: Date.UTC(2200, 0) };

export async function fetchValues(source: SeriesSource, request: ValuesRequest): Promise<SourceValues> {
  return inOrder(await source.values(request), request.window, source);
}

/** A source's answer as Weir keeps it: ascending, no time twice, nothing outside the window. */
export function inOrder({ columns, uom }: SourceValues, window: TimeWindow, source: SeriesSource): SourceValues {
  if (columns.times.length !== columns.values.length || !columns.times.every(Number.isSafeInteger)) {
    throw new WeirError(502, 'UnreadableResponse', `The source "${source.id}" gave a value without a valid time.`);
  }
  return { columns: clipColumns(sortColumns(columns), window), uom };
}

export async function fetchFirstLast(source: SeriesSource, request: SeriesRequest): Promise<SeriesEnds> {
  if (source.ends) return source.ends(request);
  const read = (window: TimeWindow): Promise<SourceValues> => fetchValues(source, { ...request, window });
  const { extent } = request.series;
  const latest = extent && Math.min(extent.end, Date.now());
  const tail = await read(latest === undefined ? ALL_TIME : { start: latest - 31 * DAY, end: ALL_TIME.end });
  const head = extent ? await read({ start: extent.start, end: extent.start + 31 * DAY }) : tail;
  return {
    uom: tail.uom,
    firstValue: outermostSample(head.columns, 'first'),
    lastValue: outermostSample(tail.columns, 'last'),
  };
}
