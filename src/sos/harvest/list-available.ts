import { mapBounded } from '../../model/async.ts';
import { type Availability, type AvailabilityMember, membersOf, readAvailability } from '../metadata/availability.ts';
import type { Offering } from '../metadata/capabilities.ts';
import { looksCapped, saysNoData } from '../refusals.ts';
import type { Filter } from '../requests/model.ts';
import type { HarvestContext } from './context.ts';
import { type Reply, type RequestGroup, WIDTH } from './request-group.ts';

/** Lists the series by GetDataAvailability. Gives false if the operation turns out not to be there. */
export async function listAvailable(context: HarvestContext): Promise<boolean> {
  const { offerings } = context.capabilities;
  const requests = context.requestGroup('availability');
  const whole = await ask(context, requests, {});
  if (!whole.ok && /OperationNotSupported|InvalidParameterValue at request/i.test(whole.error.message)) return false;

  const unclear = whole.ok ? assign(context, whole.value) : new Map(offerings.map((offering) => [offering, []]));
  let answered = 0;
  let prefersProcedure = false;
  let outage = !whole.ok && whole.isOutage;
  await mapBounded([...unclear], WIDTH, async ([offering, guessed], index) => {
    const byProcedure = offering.procedures.length === 1 ? [{ procedure: offering.procedures[0] }] : [];
    const filters: Filter[] = [{ offering: offering.identifier }, ...byProcedure];
    // Only the offering filter tells two offerings of one procedure apart.
    if (prefersProcedure && context.offeringsOf(offering.procedures[0] ?? '').length === 1) filters.reverse();
    let reason = '';
    // Thousands of offerings are not tried if the first dozen all failed.
    if (!whole.ok && !answered && requests.isSpent) {
      context.draft.skipped.set(offering.identifier, whole.error.message);
      return;
    }
    for (const filter of filters) {
      const reply = await ask(context, requests, filter, index);
      if (reply.ok) {
        answered++;
        prefersProcedure = !filter.offering;
        for (const member of membersOf(reply.value))
          if (belongs(context, member, offering)) add(context, member, offering);
        return;
      }
      reason ||= reply.error.message;
      outage ||= reply.isOutage;
      if (reply.isOutage) break;
    }
    for (const member of guessed) add(context, member, offering);
    if (!guessed.length) context.draft.skipped.set(offering.identifier, reason);
  });
  // Advertised but never answered. If it has worked before, it is more likely to be broken just now.
  const hasWorked = context.harvest.previous.length > 0 && context.previousProfile?.catalogue !== 'offerings';
  if (whole.ok || answered || outage || hasWorked) return true;
  context.draft.skipped.clear();
  return false;
}

function ask(
  context: HarvestContext,
  requests: RequestGroup,
  filter: Filter,
  index = -1,
): Promise<Reply<Availability>> {
  return requests.required([index, filter], () =>
    context
      .send({ operation: 'GetDataAvailability', ...filter }, (answer) =>
        readAvailability(answer.textChunks(), context.observations.client.readTime),
      )
      .catch((thrown) => {
        if (!saysNoData(thrown)) throw thrown;
        return { names: [], rows: [], incomplete: 0 };
      }),
  );
}

function add(context: HarvestContext, member: AvailabilityMember, offering: AvailabilityMember['procedure']): void {
  context.draft.add({ ...member, offering }, member.period);
}

/** Adds the members whose offering is certain. Returns the offerings to ask about, each with what may be its own. */
function assign(context: HarvestContext, availability: Availability): Map<Offering, AvailabilityMember[]> {
  const { offerings } = context.capabilities;
  const unclear = new Map<Offering, AvailabilityMember[]>();
  const listed = new Set<string>();
  for (const { procedure } of membersOf(availability)) listed.add(procedure.identifier);
  const unlisted = offerings.filter(({ procedures }) => !procedures.some((procedure) => listed.has(procedure)));
  let last: Offering[] = [];

  for (const member of membersOf(availability)) {
    const own = context.offeringsOf(member.procedure.identifier);
    // A procedure without an offering is a part of some network, whose own procedure observes nothing.
    const possible = own.length ? own : unlisted.length ? unlisted : offerings;
    last = member.offering ? own : narrowed(context, possible, member);
    const certain = member.offering ?? (last.length > 1 ? undefined : (last[0] ?? member.procedure));
    if (certain === member.procedure) context.profile.quirks.noOfferingFilter ??= true;
    if (certain) add(context, member, certain);
    else {
      for (const offering of last) {
        if (!unclear.has(offering)) unclear.set(offering, []);
        unclear.get(offering)?.push(member);
      }
    }
  }
  if (looksCapped(availability.rows.length) && unlisted.length) {
    for (const offering of [...unlisted, ...last]) if (!unclear.has(offering)) unclear.set(offering, []);
  }
  return unclear;
}

function narrowed(context: HarvestContext, offerings: Offering[], { phenomenon }: AvailabilityMember): Offering[] {
  if (offerings.length < 2) return offerings;
  const listing = offerings.filter((offering) => context.lists(offering, phenomenon.identifier));
  return listing.length ? listing : offerings;
}

/** A server may ignore the filter. */
function belongs(context: HarvestContext, member: AvailabilityMember, offering: Offering): boolean {
  if (member.offering) return member.offering.identifier === offering.identifier;
  const own = context.offeringsOf(member.procedure.identifier);
  if (own.length) return narrowed(context, own, member).includes(offering);
  return !offering.phenomena.length || context.lists(offering, member.phenomenon.identifier);
}
