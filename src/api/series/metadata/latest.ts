import { CONNECTIONS, mapBounded } from '../../../model/async.ts';
import type { Series } from '../../../series/catalogue.ts';
import type { ApiEnv } from '../../api.ts';
import { unlessDown } from '../optional.ts';

const refreshedAt = new WeakMap<Series, number>();

/**
 * Brings the first and last values of at most `limit` series up to date, and returns how many were. Those that have
 * waited longest go first, so a client that keeps asking for a long list gets round to all of it.
 */
export async function refreshLatest(
  { series: reader, trace }: ApiEnv['Variables'],
  all: readonly Series[],
  limit: number,
): Promise<number> {
  const due = all.toSorted((a, b) => (refreshedAt.get(a) ?? 0) - (refreshedAt.get(b) ?? 0)).slice(0, limit);
  const read = await mapBounded(due, CONNECTIONS, (series) => {
    refreshedAt.set(series, Date.now());
    return unlessDown(reader.ends(series), trace);
  });
  return read.filter(Boolean).length;
}
