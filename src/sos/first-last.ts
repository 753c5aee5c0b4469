import { DAY } from '../model/durations.ts';
import type { SeriesEnds, SeriesRequest } from '../model/series-source.ts';
import { isOutage } from '../upstream/errors.ts';
import type { Target } from './answer.ts';
import { type End, type Finding, type Look, noteEnd, searchEnd, showsEnd } from './first-last-search.ts';
import type { Period } from './metadata/gml.ts';
import { type ObservationClient, targetOf, type When } from './observation-client.ts';
import type { SosProfile } from './profile.ts';

export interface EndSearch {
  profile: SosProfile;
  target: Target;
  end: End;
  known: Period;
  until: number;
  /** The longest window that the server takes. */
  longest: number;
  look(time: When): ReturnType<Look>;
}

/** As `searchEnd`, but in one request where the server has a way to ask for the first or the latest value. */
export async function findEnd({
  profile,
  target,
  end,
  known,
  until,
  longest,
  look,
}: EndSearch): Promise<Finding[] | undefined> {
  const { firstAndLatest, latestWithoutTime } = profile.quirks;
  if ((firstAndLatest && target.feature) || (latestWithoutTime && end === 'last')) {
    const seen = await look(end === 'first' ? 'first' : 'latest');
    if (Array.isArray(seen) && showsEnd(seen, end)) return seen;
  }
  return searchEnd(look, end, known, until, longest);
}

/** The first and last value as they are now, which may be beyond the harvested extent. */
export async function currentFirstLast(
  observations: ObservationClient,
  { series, profile }: SeriesRequest<SosProfile>,
): Promise<SeriesEnds> {
  const { uom, extent, firstValue, lastValue } = series;
  const ends: SeriesEnds = { uom, firstValue, lastValue };
  const target = targetOf(series);
  const look = (time: When): ReturnType<Look> =>
    observations.look(profile, target, time).catch((thrown) => {
      if (typeof time === 'object' || isOutage(thrown)) throw thrown;
      return undefined;
    });
  const now = Date.now();
  const known = { start: extent?.start, end: extent?.end ?? lastValue?.timestamp };
  // A forecast grows at an end that lies in the future.
  const until = now + DAY + 2 * Math.max(0, (known.end ?? now) - now);
  const search = { profile, target, known, look, longest: observations.longestWindow(profile) };

  const [last] =
    (await findEnd({ ...search, end: 'last', until })) ??
    // A server that takes only short windows cannot be searched all the way from today to a series that has ended.
    (known.end === undefined ? [] : ((await searchEnd(look, 'last', known, known.end, search.longest)) ?? []));
  if (last) noteEnd(ends, last, 'last');
  if (last && !firstValue) {
    const [first] = (await findEnd({ ...search, end: 'first', until: last.last?.timestamp ?? until })) ?? [];
    if (first) noteEnd(ends, first, 'first');
  }
  const start = extent?.start ?? ends.firstValue?.timestamp;
  // Missing values may follow the last measurement.
  const end = ends.lastValue ? Math.max(ends.lastValue.timestamp, extent?.end ?? -Infinity) : extent?.end;
  return { ...ends, extent: start === undefined || end === undefined ? extent : { start, end } };
}
