/** Reads a request's `Accept-Encoding`. */
export function acceptsGzip(header: string | null | undefined): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(header ?? '');
}
