import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { median, megabytes } from '../measure.ts';

export const sumOf = (parts: number[]): number => parts.reduce((sum, part) => sum + part, 0);

export function bytesIn(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return sumOf(
    files.map(({ parentPath, name }) => statSync(join(parentPath, name), { throwIfNoEntry: false })?.size ?? 0),
  );
}

/** Whether the later half of the samples lies no more than this share above the earlier half. */
export function levelOf(samples: number[], share: number): { isLevel: boolean; text: string } {
  const half = samples.length >> 1;
  const [earlier, later] = [median(samples.slice(0, half)), median(samples.slice(half))];
  return { isLevel: later <= earlier * (1 + share), text: `${megabytes(earlier)}, then ${megabytes(later)}` };
}
