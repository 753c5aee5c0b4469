import { derived } from '../model/derived.ts';
import type { Target } from './answer.ts';
import type { SeriesKey } from './observations/series-key.ts';
import type { DeclaredNils, SosProfile } from './profile.ts';

const byProcedure = derived((declared: DeclaredNils[]) =>
  Map.groupBy(
    declared.flatMap((nils) => nils.procedures.map((procedure) => ({ procedure, nils }))),
    ({ procedure }) => procedure,
  ),
);

/** Gives what SensorML declares for a series in a response. With a `target`, that is the only series that matters. */
export function nilValueFinder(
  { nilValues }: SosProfile,
  target: Target | undefined,
): (series: SeriesKey) => string[] | undefined {
  return ({ procedure, observedProperty, group }) => {
    const its = nilValues && byProcedure(nilValues).get(target?.procedure ?? procedure?.identifier ?? '');
    const names = target ? [target.phenomenon] : [observedProperty, ...group];
    return its?.find(({ nils }) => names.includes(nils.phenomenon))?.nils.values;
  };
}
