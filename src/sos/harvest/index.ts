import type { Harvest, SourceCatalogue, SourceSeries } from '../../model/series-source.ts';
import { type ObservationClient, targetOf } from '../observation-client.ts';
import type { SosProfile } from '../profile.ts';
import { listAvailable } from './available.ts';
import { tryBatches } from './batch-trial.ts';
import { calibrate } from './calibrate.ts';
import { listDerived, ownOfferingLists } from './derived.ts';
import { describeFeatures, locateFeatures } from './features.ts';
import { translate } from './languages.ts';
import { negotiate } from './negotiate.ts';
import { applySensors, describeSensors } from './sensors.ts';
import { inheritEnds, probeEnds } from './series-ends.ts';
import { Survey } from './survey.ts';

export async function harvestCatalogue(
  observations: ObservationClient,
  harvest: Harvest,
): Promise<SourceCatalogue<SosProfile>> {
  const now = await harvest.step('start', async () => Date.now());
  const survey = new Survey(observations, harvest, await negotiate(observations.client, harvest), now);
  const { draft, capabilities } = survey;

  const isListed = survey.profile.catalogue === 'GetDataAvailability' && (await listAvailable(survey));
  if (!isListed) survey.profile.catalogue = 'offerings';
  const derivedFrom = isListed ? undefined : await listDerived(survey);
  const justProbed = new Set(draft.series.filter(({ lastValue }) => lastValue));
  dropNetworkCopies(survey);
  inheritEnds(survey);
  await describeFeatures(survey);
  applySensors(survey, derivedFrom ?? (await describeSensors(survey, worthDescribing(survey))));
  await calibrate(survey, 'of series', samplesOf(survey));
  await tryBatches(survey);
  await probeEnds(survey, justProbed);
  locateFeatures(survey);
  await translate(survey);
  completeNames(survey);

  // The harvester itself keeps what a skipped offering had before.
  for (const before of draft.skipped.size ? harvest.previous : []) {
    if (draft.skipped.has(before.offering.identifier)) draft.remove(before);
  }
  // The order in which quirks were learnt must not make the catalogue look changed.
  return {
    title: capabilities.title,
    version: capabilities.version,
    series: inStableOrder(draft.series).map(withEndsInExtent),
    skipped: [...draft.skipped].map(([offering, reason]) => ({ offering, reason })),
    outage: survey.outage,
    profile: {
      ...survey.profile,
      quirks: sorted(survey.profile.quirks),
      periods: survey.profile.periods && sorted(survey.profile.periods),
    },
  };
}

function sorted<T extends object>(record: T): T {
  return Object.fromEntries(Object.entries(record).sort()) as T;
}

/** A network offering adds no second copy of a series that the procedure's own offering has. */
function dropNetworkCopies(survey: Survey): void {
  const { draft } = survey;
  for (const series of draft.series) {
    const own = survey.offeringsOf(series.procedure.identifier).filter(({ procedures }) => procedures.length === 1);
    if (own.some(({ identifier }) => identifier === series.offering.identifier)) continue;
    const isCopy =
      own.some((offering) => draft.find({ ...series, offering })) ||
      // An offering that fails today must not hand its series to the network, under other ids.
      (own.some(({ identifier }) => draft.skipped.has(identifier)) &&
        ownOfferingLists(survey, series.procedure.identifier, series.phenomenon.identifier));
    if (isCopy) draft.remove(series);
  }
}

/** Procedures that are new, then those that may yet tell a unit or a position. */
function worthDescribing({ draft, harvest }: Survey): string[] {
  const known = new Set(harvest.previous.map(({ procedure }) => procedure.identifier));
  const { series } = draft;
  return [
    ...series.filter(({ procedure }) => !known.has(procedure.identifier)),
    ...series.filter(({ uom, nonNumeric, feature }) => !(uom || nonNumeric) || !draft.points.has(feature.identifier)),
  ].map(({ procedure }) => procedure.identifier);
}

function samplesOf({ draft }: Survey): Parameters<typeof calibrate>[2] {
  const byOffering = new Map(draft.series.filter((each) => !each.nonNumeric).map((each) => [each.offering, each]));
  return [...byOffering.values()]
    .slice(0, 10)
    .map((series) => ({ target: targetOf(series), period: draft.periodOf(series) }));
}

/** What could not be asked for this time is taken from the last harvest, and then from the nearest relative. */
function completeNames(survey: Survey): void {
  const { draft, harvest, profile } = survey;
  for (const { procedure, feature } of harvest.previous) {
    const [ourProcedure, ourFeature] = [draft.procedures.share(procedure), draft.features.share(feature)];
    ourProcedure.parents ??= procedure.parents?.map((parent) => draft.procedures.share(parent));
    ourFeature.position ??= feature.position;
  }
  if (profile.catalogue !== 'offerings') return;
  for (const { offering, procedure, feature } of draft.series) {
    if (feature.identifier !== procedure.identifier) continue;
    const isOwn = survey
      .offeringsOf(procedure.identifier)
      .some((each) => each.identifier === offering.identifier && each.procedures.length === 1);
    const { label, labels } = procedure.label || !isOwn ? procedure : offering;
    draft.features.share({ identifier: feature.identifier, label, labels });
  }
}

/** Answers arrive in any order, and a harvest that finds nothing new must give the same catalogue. */
function inStableOrder(series: SourceSeries[]): SourceSeries[] {
  return series.sort((a, b) => {
    for (const role of ['offering', 'procedure', 'feature', 'phenomenon'] as const) {
      if (a[role] !== b[role]) return a[role].identifier < b[role].identifier ? -1 : 1;
    }
    return 0;
  });
}

function withEndsInExtent(series: SourceSeries): SourceSeries {
  const start = series.extent?.start ?? series.firstValue?.timestamp;
  const end = series.lastValue?.timestamp;
  if (start !== undefined && end !== undefined)
    series.extent = { start, end: Math.max(end, series.extent?.end ?? end) };
  return series;
}
