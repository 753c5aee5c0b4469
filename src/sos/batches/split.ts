import { Answer, hasRepeats, type Target } from '../answer.ts';
import type { Naming } from '../observations/names.ts';
import type { ObservedSeries } from '../observations/series-builder.ts';
import { featureOf, isPlain, requestedProcedure, type SosProfile } from '../profile.ts';
import { filtersOf, type Planned } from './plan.ts';

/** Among many series, a name that is nearly right is most likely another's. */
const EXACT: Naming = { isOther: () => false, mayStandIn: () => false };

/**
 * Each series' own part of a batch's answer, found by its exact identifiers. A series gets `undefined` if it has no
 * part while the answer holds something that may be it under another name.
 */
export function splitAnswer(answer: Answer, batch: Planned<Target>, profile: SosProfile): (Answer | undefined)[] {
  const bare = (procedure = ''): string => requestedProcedure(profile, procedure);
  const byProcedure = Map.groupBy(answer.series, ({ procedure }) => bare(procedure?.identifier));
  const byStation = Map.groupBy(answer.series, (each) =>
    keyOf(bare(each.procedure?.identifier), each.feature?.identifier),
  );

  const parts = batch.members.map((target) => {
    const feature = featureOf(profile, target);
    const procedure = bare(target.procedure);
    const there = (feature === undefined ? byProcedure.get(procedure) : byStation.get(keyOf(procedure, feature))) ?? [];
    const own = there.filter(({ observedProperty }) => observedProperty === target.phenomenon);
    return own.length ? own : there.filter(({ group }) => group.includes(target.phenomenon));
  });
  const claimed = new Set(parts.flat());
  const mayBeHere = strangerFinder(
    answer.series.filter((series) => !claimed.has(series)),
    batch,
    profile,
  );
  return batch.members.map((target, index) => {
    const series = parts[index] as ObservedSeries[];
    if (series.length ? !isPlain(profile) && series.some(hasRepeats) : mayBeHere(target)) return undefined;
    const wanted = { phenomenon: target.phenomenon };
    return new Answer(
      { series, records: series.reduce((sum, { count }) => sum + count, 0) },
      { wanted, asked: {}, naming: EXACT },
    );
  });
}

function keyOf(...names: (string | undefined)[]): string {
  return names.join('\n');
}

/** What spellings of one identifier have in common. */
function stemOf(identifier = ''): string {
  return identifier
    .replace(/^.*[:/#]/, '')
    .toLowerCase()
    .replace(/%[\da-f]{2}|[^a-z\d]/g, '');
}

function strangerFinder(
  unclaimed: ObservedSeries[],
  batch: Planned<Target>,
  profile: SosProfile,
): (target: Target) => boolean {
  const filters = filtersOf(batch);
  const procedures = new Set(filters.procedure?.map((each) => requestedProcedure(profile, each)));
  const isUnasked = ({ procedure }: ObservedSeries): boolean =>
    !procedure ||
    (procedures.size > 0 &&
      !profile.quirks.ignoredFilters?.includes('procedure') &&
      !procedures.has(requestedProcedure(profile, procedure.identifier)));
  if (unclaimed.some(isUnasked)) return () => true;

  const stems = new Set(
    unclaimed.flatMap((series) => {
      const [procedure, feature] = [stemOf(series.procedure?.identifier), stemOf(series.feature?.identifier)];
      return [series.observedProperty, ...series.group]
        .map(stemOf)
        .flatMap((phenomenon) => [
          keyOf(phenomenon, procedure, feature),
          keyOf(phenomenon, procedure, '*'),
          keyOf(phenomenon, '*', feature),
        ]);
    }),
  );
  // Where the request did not name the procedures or the features, any other one may be a second name.
  return (target) => {
    const [phenomenon, procedure, feature] = [target.phenomenon, target.procedure, target.feature].map(stemOf);
    return (
      stems.has(keyOf(phenomenon, procedure, filters.feature ? feature : '*')) ||
      stems.has(keyOf(phenomenon, procedure, '')) ||
      (!filters.procedure && stems.has(keyOf(phenomenon, '*', feature)))
    );
  };
}
