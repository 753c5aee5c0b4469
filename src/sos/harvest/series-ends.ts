import { mapBounded } from '../../model/async.ts';
import { SECOND } from '../../model/durations.ts';
import type { SourceSeries } from '../../model/series-source.ts';
import { targetOf } from '../observer.ts';
import { noteEnd } from '../search.ts';
import { WIDTH } from './asker.ts';
import { probe } from './prober.ts';
import type { Survey } from './survey.ts';

/** Takes over from the last harvest what cannot have changed, and the last value as the best that is known. */
export function inheritEnds({ draft, harvest }: Survey): void {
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

/**
 * Probes for units and first and last values, as far as `probes.ends` allows. Series that lack them come first;
 * the starting point moves with each harvest, so that all get their turn.
 */
export async function probeEnds(survey: Survey, current: ReadonlySet<SourceSeries>): Promise<void> {
  const { draft, profile, now } = survey;
  const asker = survey.asker('ends', survey.observer.client.settings.probes.ends);
  const numeric = draft.series.filter((series) => !series.nonNumeric);
  const turn = survey.harvest.previous.length ? Math.floor(now / SECOND) % (numeric.length || 1) : 0;
  const rotated = [...numeric.slice(turn), ...numeric.slice(0, turn)];
  const isComplete = ({ firstValue, lastValue }: SourceSeries): boolean => !!firstValue && !!lastValue;
  const isDerived = profile.catalogue === 'offerings';
  const failures = new Map<SourceSeries, string>();

  await mapBounded(
    [...rotated.filter((each) => !isComplete(each)), ...rotated.filter(isComplete)],
    WIDTH,
    async (series) => {
      if (asker.isSpent) return;
      const period = draft.periodOf(series);
      const target = targetOf(series);
      if (!current.has(series) && !(series.extent && series.lastValue?.timestamp === series.extent.end)) {
        const { seen, failure } = await probe(survey, asker, target, 'last', period);
        if (failure) failures.set(series, failure);
        if (isDerived && seen?.length === 0) draft.remove(series);
        if (!seen?.[0]) return;
        noteEnd(series, seen[0], 'last');
        // An observation may be the only place where its station is described.
        draft.features.share({ identifier: series.feature.identifier, label: seen[0].featureLabel });
        draft.place(series.feature.identifier, seen[0].point);
      }
      if (series.firstValue || series.nonNumeric) return;
      const { seen } = await probe(survey, asker, target, 'first', period);
      if (seen?.[0]) noteEnd(series, seen[0], 'first');
    },
  );

  const tellsApart = isDerived || numeric.some((series) => series.lastValue && !failures.has(series));
  for (const [offering, all] of tellsApart ? Map.groupBy(draft.series, (series) => series.offering) : []) {
    if (!all.every((series) => failures.has(series))) continue;
    draft.skipped.set(offering.identifier, failures.get(all[0] as SourceSeries) as string);
    // Without GetDataAvailability, nothing shows that an offering which gives no observations has any series.
    if (isDerived) for (const series of all) draft.remove(series);
  }
}
