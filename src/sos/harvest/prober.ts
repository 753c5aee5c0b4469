import { DAY, SECOND } from '../../model/durations.ts';
import { quote } from '../../model/error.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import type { Target } from '../answer.ts';
import { findEnd } from '../first-last.ts';
import { type End, type Finding, type Look, noteEnd } from '../first-last-search.ts';
import type { Period } from '../metadata/gml.ts';
import { targetOf, type When } from '../observation-client.ts';
import { roughly } from '../pieces.ts';
import { periodOf } from '../profile.ts';
import type { HarvestContext } from './context.ts';
import type { RequestGroup } from './request-group.ts';

const NO_TIME_FILTER =
  'It has a last value, but a time filter finds none. For the virtual procedures of istSOS, set "version": "1.0.0".';

/** `seen` is empty if there certainly are no values, and missing if the search did not get that far. */
export interface Probed {
  seen?: Finding[] | undefined;
  failure?: string | undefined;
}

/** Looks for one end of what a target holds, with each request as a step under the group's budget. */
export async function probe(
  context: HarvestContext,
  requests: RequestGroup,
  target: Target,
  end: End,
  period: Period,
  profile = context.profile,
): Promise<Probed> {
  let failure: string | undefined;
  let looks = 0;
  let keywordRefusal: string | undefined;
  const { observations, now, naming } = context;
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
  for (const finding of seen ?? []) learnFrom(context, target, finding);
  if (target.feature && seen?.[0]) context.learnNaming(target, seen[0]);
  return { seen, failure };
}

/** Keeps all that a look at one end of a series has shown. */
export function noteFinding(context: HarvestContext, series: SourceSeries, finding: Finding, end: End): void {
  noteEnd(series, finding, end);
  learnFrom(context, targetOf(series), finding);
  // An observation may be the only place where its station is described.
  context.draft.features.share({ identifier: series.feature.identifier, label: finding.featureLabel });
  context.draft.place(series.feature.identifier, finding.point);
}

/** Keeps what a finding tells about the server as a whole. */
export function learnFrom(context: HarvestContext, target: Target, finding: Finding): void {
  const { profile } = context;
  const { phenomenon } = target;
  const { periodMilliseconds = 0, spacing } = finding;
  if (spacing) profile.spacing = Math.min(profile.spacing ?? Number.POSITIVE_INFINITY, roughly(spacing));
  for (const filler of finding.fillers ?? []) {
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
