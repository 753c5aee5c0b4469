import type { Target } from '../answer.ts';
import type { BatchForm, FilterName } from '../batches/plan.ts';
import type { Binding } from '../requests/model.ts';
import type { HarvestContext } from './context.ts';

/** A day of one-minute values of so many series takes 12 MB. */
const MAX_SERIES = 500;
/** Within the 8 KB that most servers and proxies take. The trial finds a lower limit. */
const MAX_GET_LENGTH = 7000;
const MAX_POST_LENGTH = 200_000;
/** In an answer that cannot be narrowed to the wanted series. */
const MAX_BROUGHT = 10_000;
/** The profile travels with every request for values. */
const MAX_APART = 200;

type Shape = Pick<BatchForm, 'lists' | 'shared' | 'network'>;

const keyOf = (target: Target, names: FilterName[]): string => names.map((name) => target[name]).join('\n');

/** The ways of asking that may work and cannot mix two series up, best first, and the offerings to keep apart. */
export function candidateForms(context: HarvestContext, targets: Target[]): { forms: BatchForm[]; apart: string[] } {
  const { version, binding, otherBindings, quirks } = context.profile;
  // Such as raw and checked values: the same procedure, phenomenon and feature in two offerings.
  const twins = [...Map.groupBy(targets, (each) => keyOf(each, ['procedure', 'phenomenon', 'feature'])).values()]
    .filter((same) => same.length > 1)
    .flat();
  const byOffering = Map.groupBy(targets, ({ offering }) => offering);
  const twinOfferings = [...new Set(twins.map(({ offering }) => offering))];
  const hasSeveral = (offering: string): boolean =>
    new Set(byOffering.get(offering)?.map(({ procedure }) => procedure)).size > 1;

  const pairs = new Set(targets.map((each) => keyOf(each, ['offering', 'procedure', 'phenomenon'])));
  const hasManyFeatures = pairs.size < targets.length;
  const stations: FilterName[][] = [
    ...(hasManyFeatures && !quirks.noFeatureFilter ? [['procedure', 'feature'] as FilterName[]] : []),
    ['procedure'],
  ];
  const offering: FilterName[] = quirks.noOfferingFilter ? [] : ['offering'];
  const byLists = (shared: FilterName[], network?: string): Shape[] =>
    stations.map((lists) => ({ lists, shared, network }));

  let apart: string[] = [];
  const shapes: Shape[] = [];
  if (version === '2.0.0') {
    apart = twinOfferings.filter(hasSeveral);
    if (!twins.length) shapes.push(...byLists([]));
    if (offering.length && apart.length <= MAX_APART) {
      shapes.push(...stations.map((lists) => ({ lists: [...offering, ...lists], shared: [] })));
    }
    if (!twins.length) shapes.push({ lists: [], shared: [] });
  } else {
    const network = networkOf(context, targets);
    apart = [...new Set([...twinOfferings, ...(network?.lacks ?? [])])];
    if (network && apart.length <= MAX_APART) {
      shapes.push(...byLists(offering, network.identifier), {
        lists: [],
        shared: offering,
        network: network.identifier,
      });
    }
  }
  if (offering.length) shapes.push(...byLists(offering), { lists: [], shared: offering });

  const post = otherBindings.filter((other) => binding === 'kvp' && other !== 'kvp').slice(0, 1);
  const forms = shapes.flatMap(withPhenomena(context)).flatMap((shape) => {
    const isNarrow = shape.lists.includes('feature') || (shape.lists.includes('procedure') && !hasManyFeatures);
    const shared = shape.shared.filter((name) => name !== 'offering' || !shape.network);
    const groups = isNarrow ? [] : [...Map.groupBy(targets, (each) => keyOf(each, shared)).values()];
    const brings = groups.reduce((most, { length }) => Math.max(most, length), 0) || undefined;
    if ((brings ?? 0) > MAX_BROUGHT) return [];
    const bindings: Binding[] = isNarrow ? [binding, ...post] : [binding];
    return bindings.map((each) => ({
      binding: each,
      ...shape,
      maxSeries: MAX_SERIES,
      maxLength: each === 'kvp' ? MAX_GET_LENGTH : MAX_POST_LENGTH,
      brings,
    }));
  });
  return { forms, apart: apart.length > MAX_APART ? [] : apart.sort() };
}

/** Several phenomena at once, else one at a time. SOS 1.0.0 demands at least one. */
function withPhenomena({ profile }: HarvestContext): (shape: Shape) => Shape[] {
  return (shape) => {
    const one: Shape = { ...shape, shared: [...shape.shared, 'phenomenon'] };
    // Without its quality index, istSOS leaves out the rows in which one of the phenomena has no value.
    if (profile.quirks.onePhenomenon || profile.quirks.qualityIndex === false) return [one];
    const isBare = profile.version === '2.0.0' && !shape.lists.length && !shape.shared.length;
    return [isBare ? shape : { ...shape, lists: [...shape.lists, 'phenomenon'] }, one];
  };
}

/** The offering with the most procedures, and the offerings that have a series which it lacks. */
function networkOf(context: HarvestContext, targets: Target[]): { identifier: string; lacks: string[] } | undefined {
  const [network] = context.capabilities.offerings.toSorted((a, b) => b.procedures.length - a.procedures.length);
  if (!network || network.procedures.length < 2) return undefined;
  if (targets.every(({ offering }) => offering === network.identifier)) return undefined;
  const procedures = new Set(network.procedures);
  const phenomena = new Set(context.phenomenaOf(network).map(({ identifier }) => identifier));
  const outside = targets.filter((each) => !procedures.has(each.procedure) || !phenomena.has(each.phenomenon));
  return { identifier: network.identifier, lacks: outside.map(({ offering }) => offering) };
}
