import { quote, unreadable } from '../../model/error.ts';
import { isSpellingOf, type Naming, ROLES, type Role, type Wanted } from './names.ts';
import { namesFlag } from './read-fields.ts';
import type { ObservedSeries } from './series-builder.ts';

type Names = (series: ObservedSeries) => (string | undefined)[];

/** The kinds of name that a series has in each role, best first. The very first is its identifier. */
const NAMES: Record<Role, [Names, ...Names[]]> = {
  procedure: [({ procedure }) => [procedure?.identifier, procedure?.label]],
  feature: [({ feature }) => [feature?.identifier, feature?.label]],
  phenomenon: [({ observedProperty, field }) => [observedProperty, field], ({ group }) => group],
};

const identifierOf = (series: ObservedSeries, role: Role): string | undefined => NAMES[role][0](series)[0];

/** One request: the series that it is for, the filters that it had, and what is known of the server's names. */
export interface Question {
  wanted: Wanted;
  asked: Partial<Wanted>;
  naming: Naming;
}

/** The series of a response that are the wanted one. Servers ignore filters, and have two names for one thing. */
export function selectSeries(all: ObservedSeries[], question: Question): ObservedSeries[] {
  const { wanted, asked, naming } = question;
  const matches = ROLES.map((role) => ({ role, named: new Set(narrowed(all, role, question)) }));
  const missed = matches.flatMap(({ role, named }) => (named.size ? [] : role));
  const found = all.filter((series) => matches.every(({ named }) => !named.size || named.has(series)));

  // A name that is the only one in its role may be the wanted one's second, or the fruit of an ignored filter.
  const strangers = missed.map((role) => {
    const [name, ...others] = new Set(all.map((series) => identifierOf(series, role)));
    return asked[role] && name && !others.length && !naming.isOther(role, name) ? { role, name } : undefined;
  });
  if (!found.length || !strangers.every((stranger) => !!stranger)) return [];
  const doubted = strangers.find(({ role, name }, index) => index || !naming.mayStandIn(role, name));
  if (doubted) {
    const { role, name } = doubted;
    throw unreadable(`The server was asked for ${quote(wanted[role] ?? '')}, but answered with ${quote(name)}.`);
  }
  return withoutFlags(found);
}

/** The filters in spite of which the response holds other series. */
export function ignoredFilters(all: ObservedSeries[], question: Question): Role[] {
  return ROLES.filter((role) => question.asked[role] && all.some((series) => isOther(series, role, question)));
}

function isOther(series: ObservedSeries, role: Role, { wanted, naming }: Question): boolean {
  const identifier = identifierOf(series, role);
  return identifier !== undefined && identifier !== wanted[role] && naming.isOther(role, identifier);
}

/**
 * Those that bear the name: exactly, else in another spelling; by each kind of name in turn. A series that has no name
 * of that kind matches, unless another bears a foreign one.
 */
function narrowed(all: ObservedSeries[], role: Role, question: Question): ObservedSeries[] {
  const wanted = question.wanted[role];
  if (wanted === undefined) return all;
  const unclaimed = all.filter((series) => !isOther(series, role, question));
  const nameless = all.filter((series) => NAMES[role].every((names) => !names(series).some(Boolean)));
  const named = NAMES[role]
    .flatMap((names) => [
      all.filter((series) => names(series)[0] === wanted),
      unclaimed.filter((series) => names(series).includes(wanted)),
      unclaimed.filter((series) => names(series).some((name) => name && isSpellingOf(name, wanted))),
    ])
    .find((list) => list.length);
  return (named?.length ?? 0) + nameless.length === all.length ? all : (named ?? []);
}

/** Flags and remarks are columns of the same observation. */
function withoutFlags(found: ObservedSeries[]): ObservedSeries[] {
  const isFlag = ({ field, observedProperty, nonNumeric }: ObservedSeries): boolean =>
    !!field && (!!nonNumeric || namesFlag(field, observedProperty));
  if (found.some((series) => !series.nonNumeric && !isFlag(series))) return found.filter((series) => !isFlag(series));
  return found.every(({ nonNumeric }) => nonNumeric) ? found : found.filter((each) => !each.nonNumeric || !each.field);
}
