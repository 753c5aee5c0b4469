import { mapBounded } from '../../model/async.ts';
import type { Named } from '../../model/series-source.ts';
import type { Target } from '../answer.ts';
import { type End, type Finding, noteEnd } from '../first-last-search.ts';
import type { Offering } from '../metadata/capabilities.ts';
import type { Period } from '../metadata/gml.ts';
import type { HarvestContext } from './context.ts';
import { probe } from './prober.ts';
import { type RequestGroup, WIDTH } from './request-group.ts';
import { tryRequestForms } from './request-trial.ts';

/** A procedure that may observe a phenomenon, at some of these features or at unknown ones. */
export interface Candidate {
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
export async function discover(context: HarvestContext, candidates: Candidate[]): Promise<void> {
  if (!candidates.length) return;
  await tryRequestForms(
    context,
    'without feature',
    candidates.map((candidate) => ({ target: targetOf(candidate), period: candidate.period })),
  );
  const requests = context.requestGroup('discovery', context.observations.client.settings.probes.discovery);
  const search = new Discovery(context, requests);

  // What was found once stays until a probe shows it to be empty, and is looked for last.
  const byKey = new Map(candidates.map((candidate) => [JSON.stringify(targetOf(candidate)), candidate]));
  const known = new Set<Candidate>();
  for (const series of context.harvest.previous) {
    for (const { identifier } of [series.procedure, ...(series.procedure.parents ?? [])]) {
      const candidate = byKey.get(JSON.stringify(targetOf({ ...series, procedure: identifier })));
      if (!candidate) continue;
      known.add(candidate);
      const [procedure, feature] = [series.procedure, series.feature].map(({ identifier }) => ({ identifier }));
      context.draft.add({ ...candidate, procedure: procedure as Named, feature: feature as Named }, candidate.period);
    }
  }
  const ordered = candidates.toSorted((a, b) => Number(known.has(a)) - Number(known.has(b)));
  const { oneFeature } = context.profile.quirks;
  const troubles = new Map<Candidate, string>();
  await mapBounded(ordered, WIDTH, async (candidate) => {
    if (oneFeature && known.has(candidate)) return;
    const seen = new Set<string>();
    const trouble = await search.firstAndLast(candidate, undefined, seen);
    // A feature whose values neither come first nor last has not shown itself yet.
    const unseen = seen.size || trouble ? (candidate.features ?? []).filter((feature) => !seen.has(feature)) : [];
    let unsettled = unseen.length ? undefined : trouble;
    for (const feature of unseen) unsettled = (await search.firstAndLast(candidate, feature, seen)) ?? unsettled;
    if (unsettled && !known.has(candidate)) troubles.set(candidate, unsettled);
  });
  report(context, candidates, troubles);
  if (oneFeature) return;
  await mapBounded(leftOver(context, candidates), WIDTH, ([candidate, feature]) =>
    search.firstAndLast(candidate, feature, new Set()),
  );
}

/** A procedure that cannot be read costs only itself. An offering is given up only if it shows no series at all. */
function report({ draft }: HarvestContext, candidates: Candidate[], troubles: Map<Candidate, string>): void {
  const listed = new Set(draft.series.map(({ offering }) => offering.identifier));
  for (const candidate of candidates.toReversed()) {
    const reason = troubles.get(candidate);
    if (reason && listed.has(candidate.offering.identifier)) draft.unreadable.set(candidate.procedure, reason);
    else if (reason) draft.skipped.set(candidate.offering.identifier, reason);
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
function leftOver({ draft }: HarvestContext, candidates: Candidate[]): [Candidate, string][] {
  const found = Map.groupBy(draft.series, ({ offering }) => offering.identifier);
  const open = Map.groupBy(
    candidates.filter(({ features }) => !features),
    ({ offering }) => offering,
  );
  return [...open].flatMap(([offering, its]) => {
    const series = found.get(offering.identifier) ?? [];
    const placed = new Set(series.map(({ feature }) => feature.identifier));
    const live = new Set(series.map((each) => JSON.stringify([each.procedure.identifier, each.phenomenon.identifier])));
    const active = its.filter((candidate) =>
      live.has(JSON.stringify([candidate.procedure, candidate.phenomenon.identifier])),
    );
    const missing = (offering.features ?? []).filter((feature) => !placed.has(feature));
    // With many of both, trying every pair would use up the budget on empty answers.
    if (missing.length * active.length > MAX_LEFT_OVER_PAIRS) return [];
    return missing.flatMap((feature) => active.map((candidate): [Candidate, string] => [candidate, feature]));
  });
}

class Discovery {
  readonly #context: HarvestContext;
  readonly #requests: RequestGroup;

  constructor(context: HarvestContext, requests: RequestGroup) {
    this.#context = context;
    this.#requests = requests;
  }

  /** Adds the series that are seen, and their features to `seen`. Gives the reason if it could not look. */
  async firstAndLast(
    candidate: Candidate,
    feature: string | undefined,
    seen: Set<string>,
  ): Promise<string | undefined> {
    const target = { ...targetOf(candidate), feature };
    for (const end of ['last', 'first'] as const) {
      const probed = await probe(this.#context, this.#requests, target, end, candidate.period);
      if (!probed.seen) return end === 'last' ? (probed.failure ?? this.#whyUnfinished()) : undefined;
      if (!probed.seen.length) break;
      // A server may ignore the procedure filter.
      const own = probed.seen.filter(
        ({ procedure = candidate.procedure }) =>
          procedure === candidate.procedure || !this.#context.offeringsOf(procedure).length,
      );
      for (const finding of own) seen.add(this.#note(candidate, feature, finding, end));
    }
    return undefined;
  }

  #whyUnfinished(): string {
    if (this.#requests.isOverBudget) return OVER_BUDGET;
    return this.#requests.isSpent ? GIVEN_UP : NOT_FOUND;
  }

  #note(candidate: Candidate, asked: string | undefined, finding: Finding, end: End): string {
    const { draft, profile } = this.#context;
    // In 2.0 an offering names one procedure, and answers with the procedures that are its parts.
    const procedure = (profile.version === '2.0.0' && finding.procedure) || candidate.procedure;
    const only = candidate.features?.length === 1 ? candidate.features[0] : undefined;
    const feature = asked ?? only ?? finding.feature ?? procedure;
    const series = draft.add(
      {
        ...candidate,
        procedure: { identifier: procedure },
        feature: { identifier: feature, label: finding.featureLabel },
      },
      candidate.period,
    );
    if (procedure !== candidate.procedure)
      series.procedure.parents ??= [draft.procedures.share({ identifier: candidate.procedure })];
    this.#context.learnNaming({ ...targetOf(candidate), procedure, feature }, finding);
    draft.place(feature, finding.point);
    noteEnd(series, finding, end);
    return feature;
  }
}
