import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { median, megabytes } from '../measure.ts';

export const sumOf = (parts: number[]): number => parts.reduce((sum, part) => sum + part, 0);

/** The sizes of a folder's files. A write-ahead log grows until SQLite starts it over, so those are given apart. */
export function sizesIn(folder: string): { data: number[]; logs: number[] } {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const sizes = (isLog: boolean): number[] =>
    files
      .filter(({ name }) => name.endsWith('-wal') === isLog)
      .map(({ parentPath, name }) => statSync(join(parentPath, name), { throwIfNoEntry: false })?.size ?? 0);
  return { data: sizes(false), logs: sizes(true) };
}

/** Whether the later half of the samples lies no more than this share above the earlier half. */
export function levelOf(samples: number[], share: number): { isLevel: boolean; text: string } {
  const half = samples.length >> 1;
  const [earlier, later] = [median(samples.slice(0, half)), median(samples.slice(half))];
  return { isLevel: later <= earlier * (1 + share), text: `${megabytes(earlier)}, then ${megabytes(later)}` };
}
