import { clipColumns, type TimeWindow } from '../../model/columns.ts';
import { DAY, HOUR } from '../../model/durations.ts';
import type { Series } from '../catalogue.ts';
import { type ValuesReader, valuesAround } from '../period-values.ts';
import type { Condensing, LongRead } from '../store/condense.ts';

/**
 * The last hours of a long span, read as any short one is, so that a followed series has them without asking its server.
 * They start at a midnight, so the part that the store must cover changes only once a day.
 */
export async function recentEnd(
  reader: ValuesReader,
  series: Series,
  { window, byPeriod }: Condensing,
): Promise<LongRead['recent']> {
  const start = Math.floor((Date.now() - 6 * HOUR) / DAY) * DAY;
  if (start <= window.start || start > window.end || window.end > Date.now() + 370 * DAY) return undefined;
  const recent: TimeWindow = { start, end: window.end };
  const { columns } = await (byPeriod ? valuesAround(reader, series, recent) : reader.values(series, recent));
  return { start, columns: clipColumns(columns, { start, end: Infinity }) };
}
