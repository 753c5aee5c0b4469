import type { DataValue } from './process.ts';
import { DECIMAL } from './text.ts';

/** Reads `a,b,c,d[,crs]`, or the same with six numbers. */
export function parseBox(text: string): Extract<DataValue, { kind: 'bbox' }> | undefined {
  const parts = text.split(',', 8).map((part) => part.trim());
  const crs = parts.length % 2 ? parts.pop() : undefined;
  if (![4, 6].includes(parts.length) || !parts.every((part) => DECIMAL.test(part)) || crs === '') return undefined;
  return { kind: 'bbox', corners: parts.map(Number), crs };
}
