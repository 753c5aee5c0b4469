import type { TimeWindow } from '../../model/columns.ts';
import { type DetailedSample, detailedSampleAt } from '../../model/details.ts';
import { HOUR } from '../../model/durations.ts';
import { WeirError } from '../../model/error.ts';
import type { SeriesStore, Stored, StoreRequest } from './value-store.ts';

export interface Neighbours {
  before: DetailedSample | undefined;
  after: DetailedSample | undefined;
}

export type Sides = Record<keyof Neighbours, boolean>;

/** How far the search reaches, try by try. Clients cope without a neighbour, so it ends there. */
const REACHES = [2 * HOUR, 48 * HOUR, 35 * 24 * HOUR];

export async function findNeighbours(
  store: SeriesStore,
  request: StoreRequest,
  { start, end }: TimeWindow,
  wanted: Sides = { before: true, after: true },
): Promise<Stored<Neighbours>> {
  const { extent, firstValue, lastValue } = request.series;
  const first = firstValue?.timestamp ?? extent?.start ?? Number.NEGATIVE_INFINITY;
  const last = lastValue?.timestamp ?? extent?.end ?? Number.POSITIVE_INFINITY;
  const state: Omit<Stored<never>, 'value'> = { freshUntil: Number.POSITIVE_INFINITY, fetched: false };

  const { patienceMilliseconds: patience } = request;
  const giveUpAt = Date.now() + (patience ?? 0);
  const search = async (
    windowFor: (reach: number) => TimeWindow,
    pick: 0 | -1,
  ): Promise<DetailedSample | undefined> => {
    for (const reach of REACHES) {
      const read = await store
        .values({ ...request, patienceMilliseconds: patience && Math.max(0, giveUpAt - Date.now()) }, windowFor(reach))
        .catch((thrown): undefined => {
          // Unmarked, a neighbour that could not be fetched would look like one that does not exist.
          const { status, message } = WeirError.from(thrown);
          if (status >= 500) state.stale ??= message;
        });
      state.freshUntil = Math.min(state.freshUntil, read?.freshUntil ?? 0);
      state.fetched ||= read?.fetched ?? true;
      state.stale ??= read?.stale;
      const found = read && detailedSampleAt(read.value.columns, pick);
      if (found || !read) return found;
    }
    return undefined;
  };
  const hasEarlier = wanted.before && first < start;
  const hasLater = wanted.after && (end < Date.now() - 60_000 || (last > end && Number.isFinite(last)));
  const [before, after] = await Promise.all([
    hasEarlier ? search((reach) => ({ start: Math.min(start, last) - reach, end: start - 1 }), -1) : undefined,
    hasLater ? search((reach) => ({ start: end + 1, end: Math.max(end, first) + reach }), 0) : undefined,
  ]);
  return { value: { before, after }, ...state };
}
