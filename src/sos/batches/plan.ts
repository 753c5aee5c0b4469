import type { Target } from '../answer.ts';
import type { Binding } from '../requests/model.ts';

export type FilterName = keyof Target;
export const FILTERS: FilterName[] = ['offering', 'procedure', 'phenomenon', 'feature'];

/** A way to ask for many series in one request, which a harvest has tried. */
export interface BatchForm {
  binding: Binding;
  /** The filters that take a list. */
  lists: FilterName[];
  /** The filters that take one identifier, which a batch's series thus share. The others are left out. */
  shared: FilterName[];
  /** An offering that holds the other offerings' series too, and is asked for in their place. */
  network?: string | undefined;
  /** The most series in one request, if it has lists. */
  maxSeries: number;
  /** The most characters of a request's lists. */
  maxLength: number;
  /** The most series that one request brings, if it cannot name the wanted ones. */
  brings?: number | undefined;
}

export interface Batching {
  forms: BatchForm[];
  /** An answer of this many values has been seen, so the server does not cut shorter ones off. */
  longestAnswer: number;
  /** Offerings whose series only their own name tells from others. They are not mixed with other offerings. */
  apart: string[];
  /** The forms that did not give what single requests give, and since when. */
  failed?: { at: number; forms: string[] } | undefined;
}

export interface Planned<T> {
  form: BatchForm;
  members: T[];
}

/** What a request costs the server, in series that are sent along for nothing. */
const REQUEST_COST = 20;

/** The cheapest batches for these series. Those that are left out are better asked for singly. */
export function planBatches<T extends Target>(
  targets: T[],
  { forms, apart }: Pick<Batching, 'forms' | 'apart'>,
  options: { onlyThese?: boolean; kindOf?: (target: T) => unknown } = {},
): Planned<T>[] {
  const usable = options.onlyThese ? forms.filter(({ brings }) => !brings).map(narrowed) : forms;
  let best = { batches: [] as Planned<T>[], cost: targets.length * (REQUEST_COST + 1) };
  for (const form of usable) {
    const batches = batchesOf(targets, form, new Set(apart), options.kindOf).filter(
      ({ members }) => members.length > 1 && costOf(form, members) < members.length * (REQUEST_COST + 1),
    );
    const cost = batches.reduce(
      (sum, { members }) => sum + costOf(form, members) - members.length * (REQUEST_COST + 1),
      targets.length * (REQUEST_COST + 1),
    );
    if (cost < best.cost) best = { batches, cost };
  }
  return best.batches;
}

function costOf({ brings }: BatchForm, members: unknown[]): number {
  return REQUEST_COST + (brings ?? members.length);
}

/** Several lists ask for every combination of their entries, so only the last stays a list. */
function narrowed(form: BatchForm): BatchForm {
  const kept = (['feature', 'procedure', 'offering', 'phenomenon'] as const).find((name) => form.lists.includes(name));
  const others = form.lists.filter((name) => name !== kept);
  return { ...form, lists: kept ? [kept] : [], shared: [...form.shared, ...others] };
}

/** Every batch that the form allows. Series of different kinds are never mixed. */
export function batchesOf<T extends Target>(
  targets: T[],
  form: BatchForm,
  apart: ReadonlySet<string>,
  kindOf?: (target: T) => unknown,
): Planned<T>[] {
  const ownForm = { ...form, network: undefined };
  const isAskable = (target: T): boolean =>
    (!apart.has(target.offering) || [...form.lists, ...form.shared].includes('offering')) &&
    (form.binding !== 'kvp' || ![...form.lists, ...form.shared].some((name) => target[name]?.includes(',')));
  const groups = Map.groupBy(targets.filter(isAskable), (target) =>
    JSON.stringify([
      form.shared.map((name) => (name === 'offering' && form.network) || target[name]),
      apart.has(target.offering) && target.offering,
      kindOf?.(target),
    ]),
  );
  return [...groups.values()].flatMap((group) => {
    const its = apart.has(group[0]?.offering ?? '') ? ownForm : form;
    return (form.brings ? [group] : filled(alikeTogether(group), form)).map((members) => ({ form: its, members }));
  });
}

/** Procedures of which the same phenomena are wanted come together, so that their lists bring nothing else. */
function alikeTogether<T extends Target>(targets: T[]): T[] {
  const stations = Map.groupBy(targets, ({ procedure, feature }) => `${procedure} ${feature}`).values();
  const alike = Map.groupBy(stations, (its) => String(its.map(({ phenomenon }) => phenomenon).sort()));
  return [...alike.values()].sort((a, b) => b.length - a.length).flat(2);
}

function filled<T extends Target>(targets: T[], form: BatchForm): T[][] {
  const batches: T[][] = [];
  let listed = new Set<string>();
  let length = 0;
  // Two offerings of one procedure may have the same series, which one answer cannot tell apart.
  let offerings = new Map<string, string>();
  const layers = Map.groupBy(targets, (target) => {
    const first = offerings.get(target.procedure) ?? target.offering;
    offerings.set(target.procedure, first);
    return form.lists.includes('offering') && first !== target.offering;
  });
  offerings = new Map();
  for (const target of [...layers.values()].flat()) {
    const entries = form.lists.map((name) => target[name] ?? '');
    const added = (): number => lengthOf(entries.filter((entry) => !listed.has(entry)));
    const isFull =
      (batches.at(-1)?.length ?? form.maxSeries) >= form.maxSeries ||
      length + added() > form.maxLength ||
      (form.lists.includes('offering') && (offerings.get(target.procedure) ?? target.offering) !== target.offering);
    if (isFull) {
      batches.push([]);
      [listed, length, offerings] = [new Set(), 0, new Map()];
    }
    length += added();
    for (const entry of entries) listed.add(entry);
    offerings.set(target.procedure, target.offering);
    batches.at(-1)?.push(target);
  }
  return batches;
}

/** In a URL, with a comma each. */
export function lengthOf(identifiers: Iterable<string>): number {
  let length = 0;
  for (const identifier of identifiers) length += encodeURIComponent(identifier.toWellFormed()).length + 1;
  return length;
}

/** The filters of a batch's request. */
export function filtersOf({ form, members }: Planned<Target>): Partial<Record<FilterName, string[]>> {
  const filters = [...form.lists, ...form.shared].map((name) => [
    name,
    name === 'offering' && form.network ? [form.network] : [...new Set(members.flatMap((each) => each[name] ?? []))],
  ]);
  return Object.fromEntries(filters);
}
