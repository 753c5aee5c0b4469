import { mapBounded } from '../../model/async.ts';
import type { Named } from '../../model/series-source.ts';
import type { Target } from '../answer.ts';
import type { Offering } from '../metadata/capabilities.ts';
import type { Period } from '../metadata/gml.ts';
import { type End, noteEnd, type Sighting } from '../search.ts';
import { calibrate } from './calibrate.ts';
import { probe } from './prober.ts';
import { type RequestGroup, WIDTH } from './request-group.ts';
import type { Survey } from './survey.ts';

/** A procedure that may observe a phenomenon, at some of these features or at unknown ones. */
export interface Doubt {
  offering: Offering;
  procedure: string;
  phenomenon: Named;
  features: string[] | undefined;
  period: Period;
}

const MAX_LEFT_OVER_PAIRS = 500;
const OVER_BUDGET = 'Not all of its series could be looked for. Raise "probes.discovery".';
const GIVEN_UP = "It was not looked for, after the server had failed too many requests. See the server's log.";
const NOT_FOUND =
  'The server gives too little at a time to search its whole extent, and no value is near the end of that. Have the server list the true extent, or allow longer periods.';

/** Finds out from the observations themselves which series there are. */
export async function discover(survey: Survey, doubts: Doubt[]): Promise<void> {
  if (!doubts.length) return;
  await calibrate(
    survey,
    'without feature',
    doubts.map((doubt) => ({ target: targetOf(doubt), period: doubt.period })),
  );
  const requests = survey.requestGroup('discovery', survey.observations.client.settings.probes.discovery);
  const search = new Discovery(survey, requests);

  // What was found once stays until a probe shows it to be empty, and is looked for last.
  const byKey = new Map(doubts.map((doubt) => [JSON.stringify(targetOf(doubt)), doubt]));
  const known = new Set<Doubt>();
  for (const series of survey.harvest.previous) {
    for (const { identifier } of [series.procedure, ...(series.procedure.parents ?? [])]) {
      const doubt = byKey.get(JSON.stringify(targetOf({ ...series, procedure: identifier })));
      if (!doubt) continue;
      known.add(doubt);
      const [procedure, feature] = [series.procedure, series.feature].map(({ identifier }) => ({ identifier }));
      survey.draft.add({ ...doubt, procedure: procedure as Named, feature: feature as Named }, doubt.period);
    }
  }
  const ordered = doubts.toSorted((a, b) => Number(known.has(a)) - Number(known.has(b)));
  const { oneFeature } = survey.profile.quirks;
  const troubles = new Map<Doubt, string>();
  await mapBounded(ordered, WIDTH, async (doubt) => {
    if (oneFeature && known.has(doubt)) return;
    const seen = new Set<string>();
    const trouble = await search.bothEnds(doubt, undefined, seen);
    // A feature whose values neither come first nor last has not shown itself yet.
    const unseen = seen.size || trouble ? (doubt.features ?? []).filter((feature) => !seen.has(feature)) : [];
    let unsettled = unseen.length ? undefined : trouble;
    for (const feature of unseen) unsettled = (await search.bothEnds(doubt, feature, seen)) ?? unsettled;
    if (unsettled && !known.has(doubt)) troubles.set(doubt, unsettled);
  });
  report(survey, doubts, troubles);
  if (oneFeature) return;
  await mapBounded(leftOver(survey, doubts), WIDTH, ([doubt, feature]) => search.bothEnds(doubt, feature, new Set()));
}

/** A procedure that cannot be read costs only itself. An offering is given up only if it shows no series at all. */
function report({ draft }: Survey, doubts: Doubt[], troubles: Map<Doubt, string>): void {
  const listed = new Set(draft.series.map(({ offering }) => offering.identifier));
  for (const doubt of doubts.toReversed()) {
    const reason = troubles.get(doubt);
    if (reason && listed.has(doubt.offering.identifier)) draft.unreadable.set(doubt.procedure, reason);
    else if (reason) draft.skipped.set(doubt.offering.identifier, reason);
  }
}

function targetOf({
  offering,
  procedure,
  phenomenon,
}: {
  offering: Named;
  procedure: string;
  phenomenon: Named;
}): Target {
  return { offering: offering.identifier, procedure, phenomenon: phenomenon.identifier };
}

/** The features that an offering lists but that no series has, with each procedure that proved to observe anything. */
function leftOver({ draft }: Survey, doubts: Doubt[]): [Doubt, string][] {
  const found = Map.groupBy(draft.series, ({ offering }) => offering.identifier);
  const open = Map.groupBy(
    doubts.filter(({ features }) => !features),
    ({ offering }) => offering,
  );
  return [...open].flatMap(([offering, its]) => {
    const series = found.get(offering.identifier) ?? [];
    const placed = new Set(series.map(({ feature }) => feature.identifier));
    const live = new Set(series.map((each) => JSON.stringify([each.procedure.identifier, each.phenomenon.identifier])));
    const active = its.filter((doubt) => live.has(JSON.stringify([doubt.procedure, doubt.phenomenon.identifier])));
    const missing = (offering.features ?? []).filter((feature) => !placed.has(feature));
    // With many of both, trying every pair would use up the budget on empty answers.
    if (missing.length * active.length > MAX_LEFT_OVER_PAIRS) return [];
    return missing.flatMap((feature) => active.map((doubt): [Doubt, string] => [doubt, feature]));
  });
}

class Discovery {
  readonly #survey: Survey;
  readonly #requests: RequestGroup;

  constructor(survey: Survey, requests: RequestGroup) {
    this.#survey = survey;
    this.#requests = requests;
  }

  /** Adds the series that are seen, and their features to `seen`. Gives the reason if it could not look. */
  async bothEnds(doubt: Doubt, feature: string | undefined, seen: Set<string>): Promise<string | undefined> {
    const target = { ...targetOf(doubt), feature };
    for (const end of ['last', 'first'] as const) {
      const probed = await probe(this.#survey, this.#requests, target, end, doubt.period);
      if (!probed.seen) return end === 'last' ? (probed.failure ?? this.#whyUnfinished()) : undefined;
      if (!probed.seen.length) break;
      // A server may ignore the procedure filter.
      const own = probed.seen.filter(
        ({ procedure = doubt.procedure }) =>
          procedure === doubt.procedure || !this.#survey.offeringsOf(procedure).length,
      );
      for (const sighting of own) seen.add(this.#note(doubt, feature, sighting, end));
    }
    return undefined;
  }

  #whyUnfinished(): string {
    if (this.#requests.isOverBudget) return OVER_BUDGET;
    return this.#requests.isSpent ? GIVEN_UP : NOT_FOUND;
  }

  #note(doubt: Doubt, asked: string | undefined, sighting: Sighting, end: End): string {
    const { draft, profile } = this.#survey;
    // In 2.0 an offering names one procedure, and answers with the procedures that are its parts.
    const procedure = (profile.version === '2.0.0' && sighting.procedure) || doubt.procedure;
    const only = doubt.features?.length === 1 ? doubt.features[0] : undefined;
    const feature = asked ?? only ?? sighting.feature ?? procedure;
    const series = draft.add(
      {
        ...doubt,
        procedure: { identifier: procedure },
        feature: { identifier: feature, label: sighting.featureLabel },
      },
      doubt.period,
    );
    if (procedure !== doubt.procedure)
      series.procedure.parents ??= [draft.procedures.share({ identifier: doubt.procedure })];
    this.#survey.learnNaming({ ...targetOf(doubt), procedure, feature }, sighting);
    draft.place(feature, sighting.point);
    noteEnd(series, sighting, end);
    return feature;
  }
}
