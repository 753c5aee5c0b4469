/** Identifiers as the catalogue has them. One that is left out matches anything. */
export interface Wanted {
  procedure?: string | undefined;
  phenomenon: string;
  feature?: string | undefined;
}

export type Role = keyof Wanted;
export const ROLES: Role[] = ['procedure', 'phenomenon', 'feature'];

/** What to make of an identifier in an answer that is not the one asked for. */
export interface Naming {
  /** It is another series', so the server has ignored a filter. */
  isOther(role: Role, identifier: string): boolean;
  /** It may be the server's second name for what was asked for. */
  mayStandIn(role: Role, identifier: string): boolean;
}

/** What harvests have learnt. Until then only a procedure may stand in, as a sensor often does for its station. */
export function learntNaming(quirks: { ignoredFilters?: Role[] | undefined; renamed?: Role[] | undefined }): Naming {
  const { ignoredFilters = [], renamed } = quirks;
  return {
    isOther: (role) => ignoredFilters.includes(role) && !renamed?.includes(role),
    mayStandIn: (role) => !ignoredFilters.includes(role) && (renamed ?? ['procedure']).includes(role),
  };
}

/** The same but for case and escapes, or one is the end of the other, or an XML id made of it. */
export function isSpellingOf(a: string, b: string): boolean {
  const [short = '', long = ''] = [a, b]
    .map((name) => unescaped(name).toLowerCase().normalize())
    .sort((x, y) => x.length - y.length);
  if (long.endsWith(short)) return /^$|[:/#]$/.test(long.slice(0, -short.length));
  return asXmlId(a) === b || asXmlId(b) === a;
}

export function unescaped(identifier: string): string {
  try {
    return decodeURIComponent(identifier);
  } catch {
    return identifier;
  }
}

/** The term at the end of a URL or URN. */
export function lastPartOf(identifier: string): string {
  return unescaped(identifier.split(/[/#:]/).findLast(Boolean) ?? identifier);
}

function asXmlId(identifier: string): string {
  return identifier.replace(/[^\p{L}\d_.-]/gu, '_');
}
