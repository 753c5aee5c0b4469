/** Colons are common in ids, and fine in a path. */
export function pathSegment(id: string): string {
  return encodeURIComponent(id.toWellFormed()).replaceAll('%3A', ':');
}
