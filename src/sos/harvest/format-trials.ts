import type { TimeWindow } from '../../model/columns.ts';
import { DAY, HOUR } from '../../model/durations.ts';
import type { Target } from '../answer.ts';
import { compareFormats } from '../compare.ts';
import type { Period } from '../metadata/gml.ts';
import { isPlain, plainProfile } from '../profile.ts';
import { saysTooLarge } from '../refusals.ts';
import type { HarvestContext } from './context.ts';
import { probe } from './prober.ts';

export interface Sample {
  target: Target;
  period: Period;
}

const MAX_SAMPLES = 5;
/** A limit beyond this is no burden. */
const LONGEST_TRIED_HOURS = 10 * 366 * 24;

/** Keeps the compact format only if it gives what plain O&M gives, for a sample that has values. */
export async function tryCompactFormat(context: HarvestContext, kind: string, samples: Sample[]): Promise<void> {
  const { observations, naming, previousProfile } = context;
  if (isPlain(context.profile) || context.profile.compactFormat) return;
  const requests = context.requestGroup(
    `trial of formats ${kind}`,
    observations.client.settings.probes.ends && MAX_SAMPLES * 10,
  );
  let verdict = context.isThorough ? undefined : previousProfile?.compactFormat;
  for (const { target, period } of samples.slice(0, MAX_SAMPLES)) {
    if (verdict) break;
    const { seen, failure } = await probe(context, requests, target, 'last', period, plainProfile(context.profile));
    // The server may have no plain O&M.
    if (failure) break;
    const [finding] = seen ?? [];
    const end = finding?.last?.timestamp;
    if (end === undefined) continue;
    const one = { ...target, feature: target.feature ?? finding?.feature };
    const reply = await requests.optional(one, () =>
      compareFormats(observations, context.profile, one, { start: end - 3 * HOUR, end }, naming),
    );
    if (reply?.ok) verdict = reply.value;
  }
  context.profile.compactFormat = verdict ?? previousProfile?.compactFormat;
  dropFailedFormat(context);
}

/** What is configured is never changed. */
export function dropFailedFormat(context: HarvestContext): void {
  if (context.profile.compactFormat !== 'differs' || isPlain(context.profile)) return;
  const { responseFormat, quirks } = context.observations.client.settings;
  if (!responseFormat && !quirks.mergeIntoArray) context.profile = plainProfile(context.profile);
  else {
    const setting = responseFormat ? 'responseFormat' : 'quirks.mergeIntoArray';
    context.draft.warnings.add(`The configured format gives other values than plain O&M does. Remove "${setting}".`);
  }
}

/** Finds the longest window that the server takes. The windows lie in the future, so that their answers are empty. */
export async function tryLongestWindow(context: HarvestContext, { target, period }: Sample): Promise<void> {
  const { observations, profile, previousProfile } = context;
  if (profile.quirks.maxWindowHours !== undefined || profile.quirks.clampToOffering) return;
  const known = previousProfile?.quirks.maxWindowHours;
  if (known) profile.quirks.maxWindowHours = known;
  if (!context.isThorough || context.hasTriedWindows || !observations.client.settings.probes.ends) return;
  context.hasTriedWindows = true;

  const requests = context.requestGroup('trial of windows');
  const start = Math.ceil(Math.max(context.now, period.end ?? 0) / DAY + 400) * DAY;
  const takes = async (hours: number): Promise<boolean | undefined> => {
    const tried = { ...profile, quirks: { ...profile.quirks, periodSeconds: 0, maxWindowHours: hours } };
    const window: TimeWindow = { start, end: start + observations.longestWindow(tried) };
    const reply = await requests.optional(hours, () =>
      observations.ask(tried, target, window, { isTrial: true }).then(
        () => true,
        (thrown) => (saysTooLarge(thrown) ? false : Promise.reject(thrown)),
      ),
    );
    return reply?.ok ? reply.value : undefined;
  };
  const takesAll = await takes(LONGEST_TRIED_HOURS);
  if (takesAll) profile.quirks.maxWindowHours = undefined;
  if (takesAll !== false) return;
  let [taken, refused] = [0, LONGEST_TRIED_HOURS];
  while (refused - taken > 1) {
    // Limits are nearer to a week than to five years.
    const hours = Math.max(taken + 1, Math.floor(Math.sqrt((taken || 1) * refused)));
    const isTaken = await takes(hours);
    if (isTaken === undefined) return;
    if (isTaken) taken = hours;
    else refused = hours;
  }
  profile.quirks.maxWindowHours = taken || undefined;
}
