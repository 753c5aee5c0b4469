import { DAY, SECOND } from '../../model/durations.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import type { Target } from '../answer.ts';
import { findEnd } from '../ends.ts';
import type { Period } from '../metadata/gml.ts';
import { periodOf } from '../profile.ts';
import { type End, noteEnd, type Sighting } from '../search.ts';
import type { RequestGroup } from './request-group.ts';
import type { Survey } from './survey.ts';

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
): Promise<Probed> {
  let failure: string | undefined;
  let looks = 0;
  let isKeywordRefused = false;
  const { observations, profile, now, naming } = survey;
  const seen = await findEnd(profile, target, end, period, period.end ?? now + DAY, async (time) => {
    const reply = await requests.optional([target, end, looks++, time], () =>
      observations.look(profile, target, time, { naming }),
    );
    if (reply?.ok === false) {
      if (typeof time === 'object') failure = reply.error.message;
      else isKeywordRefused = !reply.isOutage;
    }
    return reply?.ok ? reply.value : undefined;
  });
  if (isKeywordRefused && seen?.length && !observations.client.settings.quirks.firstAndLatest) {
    profile.quirks.firstAndLatest = undefined;
  }
  for (const sighting of seen ?? []) learnPeriod(survey, target.phenomenon, sighting);
  if (target.feature && seen?.[0]) survey.learnNaming(target, seen[0]);
  return { seen, failure };
}

/** Keeps all that a look at one end of a series has shown. */
export function noteSighting(survey: Survey, series: SourceSeries, sighting: Sighting, end: End): void {
  noteEnd(series, sighting, end);
  learnPeriod(survey, series.phenomenon.identifier, sighting);
  // An observation may be the only place where its station is described.
  survey.draft.features.share({ identifier: series.feature.identifier, label: sighting.featureLabel });
  survey.draft.place(series.feature.identifier, sighting.point);
}

function learnPeriod({ profile }: Survey, phenomenon: string, { periodMilliseconds = 0 }: Sighting): void {
  const seconds = periodMilliseconds / SECOND;
  if (profile.periods && seconds > periodOf(profile, phenomenon)) {
    profile.periods = { ...profile.periods, [phenomenon]: seconds };
  }
  if (seconds > (profile.quirks.periodSeconds ?? 0)) profile.quirks.periodSeconds = seconds;
}
