import { quote, unreadable } from '../../model/error.ts';
import type { Mention, ObservedSeries } from './track.ts';

/** Identifiers as the catalogue has them. One that is left out matches anything. */
export interface Wanted {
  procedure?: string | undefined;
  phenomenon: string;
  feature?: string | undefined;
}

type Names = (series: ObservedSeries) => (string | undefined)[];

const namesOf = (mention: Mention | undefined): string[] =>
  mention ? [mention.identifier, ...(mention.label ? [mention.label] : [])] : [];

/**
 * The series of a response that are the wanted one. Servers ignore filters, and spell an identifier otherwise than in
 * their capabilities; `asked` says which filters the request had.
 */
export function selectSeries(all: ObservedSeries[], wanted: Wanted, asked: Partial<Wanted>): ObservedSeries[] {
  const procedure = narrowed(all, wanted.procedure, [(series) => namesOf(series.procedure)]);
  const feature = narrowed(all, wanted.feature, [(series) => namesOf(series.feature)]);
  const phenomenon = narrowed(all, wanted.phenomenon, [
    ({ observedProperty, field }) => [observedProperty, field],
    ({ group }) => group,
  ]);
  const isOnly = (name: (series: ObservedSeries) => string | undefined): boolean => new Set(all.map(name)).size === 1;

  // A station answers with its one sensor, and ncSOS with its file's name.
  const isStandIn = !procedure.length && asked.procedure && isOnly((series) => series.procedure?.identifier);
  const matches = [isStandIn ? all : procedure, feature, phenomenon].map((list) => new Set(list));
  const found = all.filter((series) => matches.every((match) => match.has(series)));

  // One foreign series may be the wanted one under another name, or the fruit of an ignored filter.
  const [first] = all;
  if (first && all.length === 1 && !found.length && matches[0]?.size) {
    if (!phenomenon.length && feature.length && asked.phenomenon)
      throw foreign(wanted.phenomenon, first.observedProperty);
    if (!feature.length && phenomenon.length && asked.feature) throw foreign(wanted.feature, first.feature?.identifier);
  }
  // Flags and remarks are columns of the same observation.
  const numeric = found.filter(({ nonNumeric }) => !nonNumeric);
  return numeric.length ? found.filter(({ nonNumeric, field }) => !nonNumeric || !field) : found;
}

/**
 * Those that bear the name: exactly, else as the end of a longer identifier; by each kind of name in turn. A series
 * that has no name of that kind matches, unless another bears a foreign one.
 */
function narrowed(all: ObservedSeries[], wanted: string | undefined, kinds: Names[]): ObservedSeries[] {
  if (wanted === undefined) return all;
  const tests = kinds.flatMap((names) => [
    (series: ObservedSeries) => names(series)[0] === wanted,
    (series: ObservedSeries) => names(series).includes(wanted),
    (series: ObservedSeries) => names(series).some((name) => name && isShortFor(name, wanted)),
  ]);
  const isNameless = (series: ObservedSeries): boolean => kinds.every((names) => !names(series).some(Boolean));
  const named = tests.map((test) => all.filter(test)).find((list) => list.length) ?? [];
  const nameless = all.filter(isNameless);
  return named.length + nameless.length === all.length ? all : named;
}

function isShortFor(a: string, b: string): boolean {
  const [short = '', long = ''] = [a, b].map((name) => name.toLowerCase()).sort((x, y) => x.length - y.length);
  return long.endsWith(short) && /^$|[:/#]$/.test(long.slice(0, -short.length));
}

function foreign(wanted = '', given = ''): Error {
  return unreadable(`The server was asked for ${quote(wanted)}, but answered with ${quote(given)}.`);
}
