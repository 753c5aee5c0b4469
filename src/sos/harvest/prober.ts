import { DAY, SECOND } from '../../model/durations.ts';
import { quote } from '../../model/error.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import type { Target } from '../answer.ts';
import { findEnd } from '../ends.ts';
import type { Period } from '../metadata/gml.ts';
import { targetOf, type When } from '../observation-client.ts';
import { roughly } from '../pieces.ts';
import { periodOf } from '../profile.ts';
import { type End, type Look, noteEnd, type Sighting } from '../search.ts';
import type { RequestGroup } from './request-group.ts';
import type { Survey } from './survey.ts';

const NO_TIME_FILTER =
  'It has a last value, but a time filter finds none. For the virtual procedures of istSOS, set "version": "1.0.0".';

/** `seen` is empty if there certainly are no values, and missing if the search did not get that far. */
export interface Probed {
  seen?: Sighting[] | undefined;
  failure?: string | undefined;
}

/** Looks for one end of what a target holds, with each request as a step under the group's budget. */
export async function probe(
  survey: Survey,
  requests: RequestGroup,
  target: Target,
  end: End,
  period: Period,
  profile = survey.profile,
): Promise<Probed> {
  let failure: string | undefined;
  let looks = 0;
  let keywordRefusal: string | undefined;
  const { observations, now, naming } = survey;
  const look = async (time: When): ReturnType<Look> => {
    const reply = await requests.optional([target, end, looks++, time], () =>
      observations.look(profile, target, time, { naming }),
    );
    if (reply?.ok === false) {
      if (typeof time === 'object') failure = reply.error.message;
      else if (!reply.isOutage) keywordRefusal = reply.error.message;
    }
    return reply?.ok ? reply.value : undefined;
  };
  const longest = observations.longestWindow(profile);
  const seen = await findEnd({ profile, target, end, known: period, until: period.end ?? now + DAY, longest, look });
  // istSOS 2.0 lists no extent for a virtual procedure, and compares every time filter with that.
  const time = seen?.[0]?.last?.timestamp;
  if (end === 'last' && profile.quirks.latestWithoutTime && period.end === undefined && time !== undefined) {
    const again = await look({ start: time, end: time });
    if (Array.isArray(again) && !again.length) return { failure: NO_TIME_FILTER };
  }
  if (keywordRefusal && profile.quirks.latestWithoutTime && !seen?.length)
    return { failure: failure ?? keywordRefusal };
  if (keywordRefusal && seen?.length && !observations.client.settings.quirks.firstAndLatest) {
    profile.quirks.firstAndLatest = undefined;
  }
  for (const sighting of seen ?? []) learnFrom(survey, target, sighting);
  if (target.feature && seen?.[0]) survey.learnNaming(target, seen[0]);
  return { seen, failure };
}

/** Keeps all that a look at one end of a series has shown. */
export function noteSighting(survey: Survey, series: SourceSeries, sighting: Sighting, end: End): void {
  noteEnd(series, sighting, end);
  learnFrom(survey, targetOf(series), sighting);
  // An observation may be the only place where its station is described.
  survey.draft.features.share({ identifier: series.feature.identifier, label: sighting.featureLabel });
  survey.draft.place(series.feature.identifier, sighting.point);
}

/** Keeps what a sighting tells about the server as a whole. */
export function learnFrom(survey: Survey, target: Target, sighting: Sighting): void {
  const { profile } = survey;
  const { phenomenon } = target;
  const { periodMilliseconds = 0, spacing } = sighting;
  if (spacing) profile.spacing = Math.min(profile.spacing ?? Number.POSITIVE_INFINITY, roughly(spacing));
  for (const filler of sighting.fillers ?? []) {
    const where = `${quote(phenomenon)} of ${quote(target.procedure)}`;
    const known = profile.fillers?.[filler];
    if (!known || where < known) profile.fillers = { ...profile.fillers, [filler]: where };
  }
  const seconds = periodMilliseconds / SECOND;
  if (profile.periods && seconds > periodOf(profile, phenomenon)) {
    profile.periods = { ...profile.periods, [phenomenon]: seconds };
  }
  if (seconds > (profile.quirks.periodSeconds ?? 0)) profile.quirks.periodSeconds = seconds;
}
