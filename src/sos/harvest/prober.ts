import { DAY, SECOND } from '../../model/durations.ts';
import type { Target } from '../answer.ts';
import { findEnd } from '../ends.ts';
import type { Period } from '../metadata/gml.ts';
import type { End, Sighting } from '../search.ts';
import type { Asker } from './asker.ts';
import { learnNaming } from './naming.ts';
import type { Survey } from './survey.ts';

/** `seen` is empty if there certainly are no values, and missing if the search did not get that far. */
export interface Probed {
  seen?: Sighting[] | undefined;
  failure?: string | undefined;
}

/** Looks for one end of what a target holds, with each request as a step under the asker's budget. */
export async function probe(survey: Survey, asker: Asker, target: Target, end: End, period: Period): Promise<Probed> {
  let failure: string | undefined;
  let looks = 0;
  let isKeywordRefused = false;
  const { observer, profile, now, naming } = survey;
  const seen = await findEnd(profile, target, end, period, period.end ?? now + DAY, async (time) => {
    const reply = await asker.optional([target, end, looks++, time], () =>
      observer.look(profile, target, time, { naming }),
    );
    if (reply?.ok === false) {
      if (typeof time === 'object') failure = reply.error.message;
      else isKeywordRefused = !reply.isOutage;
    }
    return reply?.ok ? reply.value : undefined;
  });
  if (isKeywordRefused && seen?.length && !observer.client.settings.quirks.firstAndLatest) {
    profile.quirks.firstAndLatest = undefined;
  }
  for (const { periodMilliseconds = 0 } of seen ?? []) {
    const periodSeconds = periodMilliseconds / SECOND;
    if (periodSeconds > (profile.quirks.periodSeconds ?? 0)) profile.quirks.periodSeconds = periodSeconds;
  }
  if (target.feature && seen?.[0]) learnNaming(survey, target, seen[0]);
  return { seen, failure };
}
