import { mapBounded } from '../../model/async.ts';
import type { TimeWindow } from '../../model/columns.ts';
import { DAY, HOUR } from '../../model/durations.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import type { BatchForm, Planned } from '../batches/plan.ts';
import { BatchReader, type Member, memberOf, plan } from '../batches/read.ts';
import { splitAnswer } from '../batches/split.ts';
import type { End, Finding } from '../first-last-search.ts';
import type { SosProfile } from '../profile.ts';
import type { HarvestContext } from './context.ts';
import { noteFinding } from './prober.ts';
import { WIDTH } from './request-group.ts';

/** How far from its listed end a series' outermost value is looked for, in one pass after the other. */
const REACHES = [HOUR, 32 * HOUR, 32 * DAY];
/** The length of a window times the series in it: 70,000 values, if there is one every quarter of an hour. */
const MAX_SERIES_TIME = 750 * DAY;
/** Each of so many series adds a request to the budget. */
const SERIES_PER_REQUEST = 50;

/** Looks for one end of many series at once. Gives the series that are still to be probed singly. */
export async function batchFirstLast(
  context: HarvestContext,
  end: End,
  wanted: SourceSeries[],
): Promise<SourceSeries[]> {
  const { observations, draft } = context;
  const profile = belowTrialSize(context.profile);
  const { ends } = observations.client.settings.probes;
  if (!profile.batching?.forms.length || !ends) return wanted;
  const requests = context.requestGroup(`${end} values`, ends + wanted.length / SERIES_PER_REQUEST);
  const reader = new BatchReader(observations);
  const open = new Set(wanted);
  let count = 0;
  const look = async (batch: Planned<Member>, work: () => Promise<(Finding | null)[]>): Promise<void> => {
    const reply = await requests.optional(count++, work);
    for (const [index, finding] of reply?.ok ? reply.value.entries() : []) {
      const { series } = batch.members[index] as Member;
      if (!finding || !(finding[end] || finding.nonNumeric)) continue;
      noteFinding(context, series, finding, end);
      open.delete(series);
    }
  };

  if (profile.quirks.firstAndLatest) {
    await mapBounded(plan(wanted.map(memberOf), profile), WIDTH, (batch) =>
      look(batch, async () => {
        const answer = await observations.askBatch(profile, batch, end === 'first' ? 'first' : 'latest');
        return splitAnswer(answer, batch, profile).map((part) => part?.findings(true)[0] ?? null);
      }),
    );
  }
  const longest = observations.longestWindow(profile);
  for (const reach of REACHES.filter((each) => each <= longest)) {
    const windowOf = ({ series }: Member): TimeWindow | undefined => {
      const { start, end: last } = draft.periodOf(series);
      if (end === 'first') return start === undefined ? undefined : { start, end: start + reach };
      return { start: (last ?? context.now) - reach, end: last ?? context.now + DAY };
    };
    const batches = nearInTime([...open].map(memberOf), windowOf, longest).flatMap((near) => plan(near, profile));
    await mapBounded(batches, WIDTH, (batch) =>
      look(batch, async () => {
        const window = hullOf(batch.members.flatMap((member) => windowOf(member) ?? []));
        return (await reader.parts(profile, batch, window)).map((part) => part?.findings(true)[0] ?? null);
      }),
    );
  }
  return [...open];
}

/** An answer as long as the trial's would need further requests to show that it is whole. */
function belowTrialSize(profile: SosProfile): SosProfile {
  const { batching } = profile;
  const smaller = (form: BatchForm): BatchForm => ({
    ...form,
    maxSeries: Math.ceil(form.maxSeries * 0.75),
    maxLength: Math.ceil(form.maxLength * 0.75),
  });
  return { ...profile, batching: batching && { ...batching, forms: batching.forms.map(smaller) } };
}

function hullOf(windows: TimeWindow[]): TimeWindow {
  return windows.reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }));
}

/** Groups of series whose windows lie so close together that one window for all is not too much. */
function nearInTime(
  members: Member[],
  windowOf: (member: Member) => TimeWindow | undefined,
  longest: number,
): Member[][] {
  const timed = members.flatMap((member) => {
    const window = windowOf(member);
    return window ? { member, window } : [];
  });
  const groups: Member[][] = [];
  let hull: TimeWindow | undefined;
  for (const { member, window } of timed.sort((a, b) => a.window.start - b.window.start)) {
    const grown = hull && hullOf([hull, window]);
    // A group beyond 500 series is asked for in several requests.
    const size = Math.min(500, (groups.at(-1)?.length ?? 0) + 1);
    const fits = grown && grown.end - grown.start <= Math.min(longest, MAX_SERIES_TIME / size);
    if (!fits) groups.push([]);
    hull = fits ? grown : window;
    groups.at(-1)?.push(member);
  }
  return groups;
}
