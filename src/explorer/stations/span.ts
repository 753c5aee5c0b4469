/** Epoch milliseconds. */
export interface Span {
  start: number;
  end: number;
}

export const DAY = 86_400_000;
const SHORTEST = 600_000;
/** The years that an ISO time can name with four digits, with room to spare. */
const EARLIEST = Date.parse('0100-01-01');
const LATEST = Date.parse('9000-01-01');

export function lengthOf({ start, end }: Span): number {
  return end - start;
}

export function formatSpan({ start, end }: Span): string {
  return [start, end].map((time) => new Date(time).toISOString().replace('.000', '')).join('/');
}

export function parseSpan(text: string | null): Span | undefined {
  const [start = NaN, end = NaN] = text?.split('/').map(Date.parse) ?? [];
  return EARLIEST <= start && start < end && end <= LATEST ? { start, end } : undefined;
}

/**
 * The span of the given length, or the nearest allowed one, that has `time` at `share` of its way. Panning, zooming
 * and pinching all come down to this.
 */
export function spanAround(time: number, share: number, length: number, longest: number): Span {
  const allowed = Math.floor(Math.min(longest, LATEST - EARLIEST, Math.max(SHORTEST, length)) / 1000) * 1000;
  const wanted = Math.round((time - share * allowed) / 1000) * 1000;
  const start = Math.max(EARLIEST, Math.min(LATEST - allowed, wanted));
  return { start, end: start + allowed };
}

export function timeAt(span: Span, share: number): number {
  return span.start + share * lengthOf(span);
}
