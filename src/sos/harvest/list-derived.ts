import { mapBounded } from '../../model/async.ts';
import type { Named } from '../../model/series-source.ts';
import { isNetworkProcedure } from '../makers.ts';
import type { Offering } from '../metadata/capabilities.ts';
import type { HarvestContext } from './context.ts';
import { type Candidate, discover } from './discover.ts';
import { askFeatures } from './features.ts';
import { type RequestGroup, WIDTH } from './request-group.ts';
import { describeSensors, learnNilValues, type Sensors } from './sensors.ts';

/**
 * Lists the series of a server without GetDataAvailability. Where offerings, sensors and features leave one
 * possibility it is taken; everything else is looked for in the observations.
 */
export async function listDerived(context: HarvestContext): Promise<Sensors> {
  const { offerings } = context.capabilities;
  const all = offerings.flatMap((offering) => offering.procedures.map((procedure) => ({ offering, procedure })));
  const stations = all.filter(({ procedure }) => !isNetworkProcedure(procedure));
  const { offeringsAreGroups, sensorExtents } = context.profile.quirks;
  const pairs = offeringsAreGroups ? oncePerProcedure(context, all) : stations.length ? stations : all;
  const described = new Set(
    context.harvest.previous.flatMap(({ procedure }) => (procedure.label ? procedure.identifier : [])),
  );
  const procedures = pairs.map(({ procedure }) => procedure);
  const sensors = await describeSensors(
    context,
    procedures.toSorted((a, b) => Number(described.has(a)) - Number(described.has(b))),
  );
  learnNilValues(context, sensors);
  const featuresOf = featureFinder(context, context.requestGroup('features of'), sensors);

  const candidates = await mapBounded(pairs, WIDTH, async ({ offering, procedure }): Promise<Candidate[]> => {
    const isOwn = offering.procedures.length === 1;
    const listed = context.phenomenaOf(offering);
    const outputs = new Set(sensors.get(procedure)?.outputs.map(({ definition }) => definition));
    const measured = isOwn ? [] : listed.filter(({ identifier }) => outputs.has(identifier));
    const phenomena = (measured.length ? measured : listed).filter(
      (phenomenon) => isOwn || offeringsAreGroups || !ownOfferingLists(context, procedure, phenomenon.identifier),
    );
    if (!phenomena.length) return [];
    // An offering without an extent stays so: that is what has its probe test the time filter.
    const period =
      (sensorExtents && offering.period.end !== undefined && sensors.get(procedure)?.period) || offering.period;
    const features = await featuresOf(offering, procedure);
    const [feature, ...others] = features ?? [];
    if (feature === undefined || others.length || !(isOwn || measured.length || listed.length === 1)) {
      return phenomena.map((phenomenon) => ({ offering, procedure, phenomenon, features, period }));
    }
    const named = (identifier: string): Named => ({ identifier });
    for (const phenomenon of phenomena) {
      context.draft.add({ offering, procedure: named(procedure), phenomenon, feature: named(feature) }, period);
    }
    return [];
  });
  await discover(context, candidates.flat());
  for (const offering of offerings) {
    if (!offering.procedures.length) context.draft.skipped.set(offering.identifier, 'The offering names no procedure.');
  }
  return sensors;
}

/** The offerings under which a procedure was listed before, so that its ids stay; else its own, else the largest. */
function oncePerProcedure<T extends { offering: Offering; procedure: string }>(
  { harvest }: HarvestContext,
  pairs: T[],
): T[] {
  const before = new Set(harvest.previous.map((each) => `${each.offering.identifier} ${each.procedure.identifier}`));
  // istSOS puts every new procedure into `temporary`.
  const rank = ({ offering: { identifier, procedures } }: T): number =>
    procedures.length === 1 ? Number.MAX_SAFE_INTEGER : procedures.length + Number(/\btemporary$/.test(identifier)) / 2;
  return [...Map.groupBy(pairs, ({ procedure }) => procedure).values()].flatMap((its) => {
    const kept = its.filter(({ offering, procedure }) => before.has(`${offering.identifier} ${procedure}`));
    return kept.length ? kept : its.reduce((best, each) => (rank(each) > rank(best) ? each : best));
  });
}

export function ownOfferingLists(context: HarvestContext, procedure: string, phenomenon: string): boolean {
  return context.offeringsOf(procedure).some((own) => own.procedures.length === 1 && context.lists(own, phenomenon));
}

/** The features that a procedure may have within an offering; `undefined` if nothing says which. */
function featureFinder(
  context: HarvestContext,
  requests: RequestGroup,
  sensors: Sensors,
): (offering: Offering, procedure: string) => Promise<string[] | undefined> {
  const asked = new Map<string, ReturnType<typeof askFeatures>>();
  const isV2 = context.capabilities.version === '2.0.0';
  return async (offering, procedure) => {
    if (context.profile.quirks.stationIsProcedure) return [procedure];
    if (isV2 && context.has('GetFeatureOfInterest')) {
      if (!asked.has(procedure)) asked.set(procedure, askFeatures(context, requests, { procedure }));
      const found = await asked.get(procedure);
      if (found?.length) return [...new Set(found.map(({ identifier }) => identifier))];
    }
    // The related features of a 2.0 offering may be what is sampled, such as a river, rather than the stations.
    if (isV2) return undefined;
    const listed = offering.features ?? [];
    if (listed.length === 1 || (listed.length && offering.procedures.length === 1)) return listed;
    const stated = sensors.get(procedure)?.features.filter((feature) => listed.includes(feature));
    return stated?.length ? stated : undefined;
  };
}
