import { mapBounded } from '../../model/async.ts';
import { SECOND } from '../../model/durations.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import type { End } from '../first-last-search.ts';
import { targetOf } from '../observation-client.ts';
import { isPlain, plainProfile } from '../profile.ts';
import type { HarvestContext } from './context.ts';
import { batchFirstLast } from './first-last-batched.ts';
import { noteFinding, probe } from './prober.ts';
import { type RequestGroup, WIDTH } from './request-group.ts';

/** Takes over from the last harvest what cannot have changed, and the last value as the best that is known. */
export function inheritFirstLast({ draft, harvest }: HarvestContext): void {
  for (const before of harvest.previous) {
    const series = draft.find(before);
    if (!series) continue;
    const { start = Number.NEGATIVE_INFINITY, end = Number.POSITIVE_INFINITY } = draft.periodOf(series);
    series.uom ??= before.uom;
    series.nonNumeric ??= before.nonNumeric;
    if (!series.extent || before.extent?.start === start) series.firstValue ??= before.firstValue;
    if (before.lastValue && before.lastValue.timestamp >= start && before.lastValue.timestamp <= end) {
      series.lastValue ??= before.lastValue;
    }
  }
}

/** Of `probes.ends`, the part for last values that may be out of date, and that for second tries in plain O&M. */
const SIDE_BUDGET = 0.2;
const SAMPLES = 4;

/**
 * Finds units and first and last values: for many series at once where the server allows, and singly as far as
 * `probes.ends` does. The starting point moves with each harvest, so that all get their turn.
 */
export async function probeFirstLast(context: HarvestContext, current: ReadonlySet<SourceSeries>): Promise<void> {
  const { draft, profile, now } = context;
  const budget = context.observations.client.settings.probes.ends;
  const requests = context.requestGroup('ends', budget);
  const inPlain = context.requestGroup('ends in plain O&M', Math.ceil(budget * SIDE_BUDGET));
  const numeric = draft.series.filter((series) => !series.nonNumeric);
  const isDerived = profile.catalogue === 'offerings';
  const failures = new Map<SourceSeries, string>();
  const empty = new Set<SourceSeries>();

  const singly = async (group: RequestGroup, end: End, list: SourceSeries[]): Promise<void> => {
    const turn = context.harvest.previous.length ? Math.floor(now / SECOND) % (list.length || 1) : 0;
    await mapBounded([...list.slice(turn), ...list.slice(0, turn)], WIDTH, async (series) => {
      if (group.isSpent) return;
      const [target, period] = [targetOf(series), draft.periodOf(series)];
      let { seen, failure } = await probe(context, group, target, end, period);
      if (seen?.length === 0 && !isPlain(profile)) {
        seen = (await probe(context, inPlain, target, end, period, plainProfile(profile))).seen ?? seen;
        if (seen.length) profile.compactFormat = 'differs';
      }
      if (seen?.[0]) noteFinding(context, series, seen[0], end);
      if (end === 'first') return;
      if (failure) failures.set(series, failure);
      if (seen?.length === 0) empty.add(series);
    });
  };

  const isCurrent = (series: SourceSeries): boolean =>
    current.has(series) || (!!series.extent && series.lastValue?.timestamp === series.extent.end);
  const wanted = numeric.filter((series) => !isCurrent(series));
  // Only single requests show which filters the server ignores.
  const samples = new Set(wanted.filter(({ lastValue }) => !lastValue).slice(0, SAMPLES));
  await singly(requests, 'last', [...samples]);
  const left = await batchFirstLast(
    context,
    'last',
    wanted.filter((series) => !samples.has(series)),
  );
  const outdated = left.filter(({ lastValue }) => lastValue);
  await singly(
    requests,
    'last',
    left.filter(({ lastValue }) => !lastValue),
  );
  await singly(context.requestGroup('updates', Math.ceil(budget * SIDE_BUDGET)), 'last', outdated);
  const lackFirst = numeric.filter((series) => series.lastValue && !series.firstValue && !empty.has(series));
  await singly(
    requests,
    'first',
    lackFirst.filter((series) => samples.has(series)),
  );
  await singly(
    requests,
    'first',
    await batchFirstLast(
      context,
      'first',
      lackFirst.filter((series) => !samples.has(series)),
    ),
  );
  if (isDerived) for (const series of empty) draft.remove(series);

  const tellsApart = isDerived || numeric.some((series) => series.lastValue && !failures.has(series));
  for (const [offering, all] of tellsApart ? Map.groupBy(draft.series, (series) => series.offering) : []) {
    if (!all.every((series) => failures.has(series))) continue;
    draft.skipped.set(offering.identifier, failures.get(all[0] as SourceSeries) as string);
    // Without GetDataAvailability, nothing shows that an offering which gives no observations has any series.
    if (isDerived) for (const series of all) draft.remove(series);
  }
  for (const [{ offering, procedure }, reason] of failures) {
    if (!draft.skipped.has(offering.identifier)) draft.unreadable.set(procedure.identifier, reason);
  }
}
