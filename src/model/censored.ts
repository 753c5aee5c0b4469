import type { DetectionLimit } from './notes.ts';
import { DECIMAL } from './text.ts';

const CENSORED = /^(?:([<≤])|[>≥])=?\s*(.*)$/;

/** Parts a text such as `<0.05` or `>= 2400` into its direction and the text of its limit. */
export function splitCensored(text: string): { flag: DetectionLimit['flag']; limit: string } | undefined {
  const [, below, limit] = CENSORED.exec(text) ?? [];
  return limit === undefined ? undefined : { flag: below ? -1 : 1, limit };
}

/** On which side of its limit a value lies, by the reason for which it is censored. */
export function sideOfLimit(reason: string): DetectionLimit['flag'] | undefined {
  if (/^[<≤]|^(lt|nd)$|below|less|lower|left|non.?detect|not.?detect/i.test(reason)) return -1;
  return /^[>≥]|^gt$|above|greater|upper|right|exceed/i.test(reason) ? 1 : undefined;
}

export function readDetectionLimit(text: string): DetectionLimit | undefined {
  const { flag, limit = '' } = splitCensored(text) ?? {};
  const detectionLimit = DECIMAL.test(limit) ? Number(limit) : Number.NaN;
  return flag && Number.isFinite(detectionLimit) ? { flag, detectionLimit } : undefined;
}

export function writeDetectionLimit({ flag, detectionLimit }: DetectionLimit): string {
  return `${flag < 0 ? '<' : '>'}${detectionLimit}`;
}
