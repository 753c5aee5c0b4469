import { HOUR } from '../../model/durations.ts';
import type { Target } from '../answer.ts';
import { isPlain, plainProfile, type SosProfile } from '../profile.ts';
import type { HarvestContext } from './context.ts';
import { type Sample, tryCompactFormat, tryLongestWindow } from './format-trials.ts';

const MAX_TRIALS = 3;

/** Capabilities promise more than servers keep. Settles on the first way of asking that this one accepts. */
export async function tryRequestForms(context: HarvestContext, kind: string, samples: Sample[]): Promise<void> {
  const requests = context.requestGroup(`trial ${kind}`);
  const distinct = [...new Map(samples.map((sample) => [sample.target.offering, sample])).values()];
  for (const { target, period } of [...new Set([...distinct, ...samples.slice(0, 1), ...samples.slice(-1)])].slice(
    0,
    MAX_TRIALS,
  )) {
    const end = period.end ?? context.now;
    for (const [index, profile] of variants(context, target).entries()) {
      const reply = await requests.optional([target, index], () =>
        context.observations.look(
          profile,
          target,
          { start: end - HOUR, end },
          { isTrial: true, naming: context.naming },
        ),
      );
      if (reply?.ok) {
        context.profile = profile;
        const [finding] = reply.value === 'too many' ? [] : reply.value;
        if (target.feature && finding) context.learnNaming(target, finding);
        await tryLongestWindow(context, { target, period });
        return tryCompactFormat(context, kind, [...new Set([...distinct, ...samples])]);
      }
      if (!reply || reply.isOutage) break;
    }
  }
}

/** What is configured is never changed. */
function variants({ profile, observations }: HarvestContext, target: Target): SosProfile[] {
  const { responseFormat, quirks } = observations.client.settings;
  const list = [profile];
  if (!isPlain(profile) && !responseFormat && !quirks.mergeIntoArray) list.push(plainProfile(profile));
  const base = list.at(-1) as SosProfile;
  if (base.resultModel) list.push({ ...base, resultModel: undefined });
  // A binding that works is tried before a filter is given up.
  for (const binding of base.otherBindings) {
    list.push({ ...base, binding, otherBindings: base.otherBindings.filter((other) => other !== binding) });
  }
  if (target.feature && base.quirks.noFeatureFilter === undefined) {
    list.push({ ...base, quirks: { ...base.quirks, noFeatureFilter: true } });
  }
  return list;
}
