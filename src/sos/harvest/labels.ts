import type { Named } from '../../model/series-source.ts';
import type { Draft } from './draft.ts';

/** Ends of identifiers that only qualify the part before them, as in `air:humidity:relative`. */
const QUALIFIER =
  /^(\d+|relative|absolute|max(imum)?|min(imum)?|mean|av(era)?ge?|sum|total|raw|value|current|daily|hourly|monthly|speed|velocity|direction)$/i;
const VERSION = /^\d+(\.\d+)+$/;

/** Nothing for an identifier that is neither a URN nor a URL: it is its own label. */
function partsOf(identifier: string): string[] {
  if (/^urn:/i.test(identifier)) return identifier.split(/[:#]/).filter(Boolean);
  return /^https?:\/\//i.test(identifier) ? identifier.split(/[/#]/).filter(Boolean) : [identifier];
}

/** How many of its last parts a phenomenon's identifier needs to make sense. */
function tellingParts(parts: string[]): number {
  let count = 1;
  while (
    count < parts.length - 2 &&
    QUALIFIER.test(parts.at(-count) ?? '') &&
    !VERSION.test(parts.at(-count - 1) ?? '')
  )
    count++;
  return count;
}

/** Gives labels to those that the server has not named, and whose identifiers' last parts would not do. */
export function labelFromIdentifiers(draft: Draft): void {
  const { series } = draft;
  for (const role of ['offering', 'procedure', 'phenomenon', 'feature'] as const) {
    const all = [...new Set<Named>(series.map((each) => each[role]))];
    const taken = new Set(all.flatMap(({ label }) => label?.toLowerCase() ?? []));
    let open = all.flatMap((named) => {
      const parts = named.label ? [] : partsOf(named.identifier);
      return parts.length ? { named, parts, count: role === 'phenomenon' ? tellingParts(parts) : 1 } : [];
    });
    while (open.length) {
      const byLabel = Map.groupBy(open, ({ parts, count }) => parts.slice(-count).join(' ').toLowerCase());
      open = [...byLabel].flatMap(([label, same]) =>
        same.filter((each) => {
          const { named, parts, count } = each;
          if ((same.length > 1 || taken.has(label)) && count < parts.length) return ++each.count;
          if (count > 1) named.label = parts.slice(-count).join(' ');
          return false;
        }),
      );
    }
  }
}
