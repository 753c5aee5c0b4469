import { WeirError } from '../../model/error.ts';
import type { Harvest, SourceCatalogue, SourceSeries } from '../../model/series-source.ts';
import { type ObservationClient, targetOf } from '../observation-client.ts';
import type { SosProfile } from '../profile.ts';
import type { Version } from '../requests/model.ts';
import { tryBatches } from './batch-trial.ts';
import { HarvestContext } from './context.ts';
import { describeFeatures, locateFeatures } from './features.ts';
import { inheritFirstLast, probeFirstLast } from './first-last-singly.ts';
import { dropFailedFormat } from './format-trials.ts';
import { labelFromIdentifiers } from './labels.ts';
import { translate } from './languages.ts';
import { listAvailable } from './list-available.ts';
import { listDerived, ownOfferingLists } from './list-derived.ts';
import { negotiate } from './negotiate.ts';
import { tryRequestForms } from './request-trial.ts';
import { applySensors, describeSensors, learnNilValues, worthDescribing } from './sensors.ts';
import { sampleForFillers, warningsOf } from './warnings.ts';

type Catalogue = SourceCatalogue<SosProfile>;

/** Identifiers, and so the ids of series, differ between the versions: one that has given series is kept. */
export async function harvestCatalogue(observations: ObservationClient, harvest: Harvest): Promise<Catalogue> {
  const { version } = observations.client.settings;
  if (version) return harvestVersion(observations, harvest, [version]);
  const used = harvest.previous.length ? (harvest.previousProfile as SosProfile | undefined)?.version : undefined;
  const found = await harvestVersion(observations, harvest, used === '1.0.0' ? ['1.0.0', '2.0.0'] : ['2.0.0', '1.0.0']);
  if (found.series.length || found.outage || used || found.version === '1.0.0') return found;

  // A server may advertise a SOS 2.0 that does not work.
  const step: Harvest['step'] = (name, work) => harvest.step(`1.0.0 ${name}`, work);
  try {
    const older = await harvestVersion(observations, { step, previous: [] }, ['1.0.0'], true);
    return older.series.length ? older : found;
  } catch (thrown) {
    if (thrown instanceof WeirError) return found;
    throw thrown;
  }
}

async function harvestVersion(
  observations: ObservationClient,
  harvest: Harvest,
  versions: Version[],
  isFallback = false,
): Promise<Catalogue> {
  const now = await harvest.step('start', async () => Date.now());
  const negotiated = await negotiate(observations.client, harvest, versions);
  if (isFallback && negotiated.capabilities.version !== '1.0.0') return { series: [] };
  const context = new HarvestContext(observations, harvest, negotiated, now);
  const { draft, capabilities } = context;

  const isListed = context.profile.catalogue === 'GetDataAvailability' && (await listAvailable(context));
  if (!isListed) context.profile.catalogue = 'offerings';
  const derivedFrom = isListed ? undefined : await listDerived(context);
  const justProbed = new Set(draft.series.filter(({ lastValue }) => lastValue));
  if (!context.profile.quirks.offeringsAreGroups) dropNetworkCopies(context);
  inheritFirstLast(context);
  await describeFeatures(context);
  const sensors = derivedFrom ?? (await describeSensors(context, worthDescribing(context)));
  learnNilValues(context, sensors);
  applySensors(context, sensors);
  await tryRequestForms(context, 'of series', samplesOf(context));
  await tryBatches(context);
  await probeFirstLast(context, justProbed);
  dropFailedFormat(context);
  await sampleForFillers(context);
  locateFeatures(context);
  await translate(context);
  completeNames(context);
  labelFromIdentifiers(draft);

  // The harvester itself keeps what a skipped offering had before.
  for (const before of draft.skipped.size ? harvest.previous : []) {
    if (draft.skipped.has(before.offering.identifier)) draft.remove(before);
  }
  const { quirks, periods, fillers } = context.profile;
  // The order in which quirks were learnt must not make the catalogue look changed.
  return {
    title: capabilities.title,
    version: capabilities.version,
    series: inStableOrder(draft.series).map(withEndsInExtent),
    skipped: [...draft.skipped].map(([offering, reason]) => ({ offering, reason })),
    warnings: warningsOf(context),
    outage: context.outage,
    profile: sorted({
      ...context.profile,
      quirks: sorted(quirks),
      periods: periods && sorted(periods),
      fillers: fillers && sorted(fillers),
    }),
  };
}

function sorted<T extends object>(record: T): T {
  return Object.fromEntries(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1))) as T;
}

/** A network offering adds no second copy of a series that the procedure's own offering has. */
function dropNetworkCopies(context: HarvestContext): void {
  const { draft } = context;
  for (const series of draft.series) {
    const own = context.offeringsOf(series.procedure.identifier).filter(({ procedures }) => procedures.length === 1);
    if (own.some(({ identifier }) => identifier === series.offering.identifier)) continue;
    const isCopy =
      own.some((offering) => draft.find({ ...series, offering })) ||
      // An offering that fails today must not hand its series to the network, under other ids.
      (own.some(({ identifier }) => draft.skipped.has(identifier)) &&
        ownOfferingLists(context, series.procedure.identifier, series.phenomenon.identifier));
    if (isCopy) draft.remove(series);
  }
}

function samplesOf({ draft }: HarvestContext): Parameters<typeof tryRequestForms>[2] {
  const byOffering = new Map(draft.series.filter((each) => !each.nonNumeric).map((each) => [each.offering, each]));
  return [...byOffering.values()]
    .slice(0, 10)
    .map((series) => ({ target: targetOf(series), period: draft.periodOf(series) }));
}

/** What could not be asked for this time is taken from the last harvest, and then from the nearest relative. */
function completeNames(context: HarvestContext): void {
  const { draft, harvest, profile } = context;
  for (const { procedure, phenomenon, feature } of harvest.previous) {
    draft.phenomena.share(phenomenon);
    const [ourProcedure, ourFeature] = [draft.procedures.share(procedure), draft.features.share(feature)];
    ourProcedure.parents ??= procedure.parents?.map((parent) => draft.procedures.share(parent));
    ourFeature.position ??= feature.position;
  }
  if (profile.catalogue !== 'offerings') return;
  for (const { offering, procedure, feature } of draft.series) {
    if (feature.identifier !== procedure.identifier) continue;
    const isOwn = context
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
