import type { Quirks } from '../../config/sos.ts';
import type { Named } from '../../model/series-source.ts';
import type { Target } from '../answer.ts';
import type { Finding } from '../first-last-search.ts';
import type { Capabilities } from '../metadata/capabilities.ts';
import { isSpellingOf, type Naming, ROLES, type Role } from '../observations/names.ts';
import type { Draft } from './draft.ts';

/** A harvest can tell an ignored filter from a second name, since it knows what the server lists. */
export function listedNaming(draft: Draft, capabilities: Capabilities): Naming {
  const registries = { procedure: draft.procedures, phenomenon: draft.phenomena, feature: draft.features };
  const offered: Record<Role, Set<string>> = {
    procedure: new Set(capabilities.offerings.flatMap(({ procedures }) => procedures)),
    phenomenon: new Set(),
    // The related features of a 2.0 offering need not be stations.
    feature: new Set(capabilities.version === '1.0.0' ? capabilities.offerings.flatMap((o) => o.features ?? []) : []),
  };
  const listed = (role: Role): string[] => [
    ...offered[role],
    ...registries[role].all.map((each: Named) => each.identifier),
  ];
  return {
    isOther: (role, identifier) => offered[role].has(identifier) || !!registries[role].find(identifier),
    mayStandIn: (role, identifier) =>
      role !== 'phenomenon' && !listed(role).some((other) => isSpellingOf(identifier, other)),
  };
}

/** Keeps what a finding of the target shows of the server's names, for when values are read without those lists. */
export function learnNaming(quirks: Quirks, configured: Quirks, target: Target, finding: Finding): void {
  const isRenamed = (wanted: string | undefined, ...names: (string | undefined)[]): boolean =>
    !!wanted && !!names[0] && !names.some((name) => name && isSpellingOf(name, wanted));
  const renamed: Partial<Record<Role, boolean>> = {
    procedure: isRenamed(target.procedure, finding.procedure),
    feature: isRenamed(target.feature, finding.feature, finding.featureLabel),
  };
  quirks.renamed = configured.renamed ?? ROLES.filter((role) => renamed[role] || quirks.renamed?.includes(role));
  const ignored = ROLES.filter((role) => [finding, quirks].some((each) => each.ignoredFilters?.includes(role)));
  if (ignored.length) quirks.ignoredFilters = configured.ignoredFilters ?? ignored;
}
