import { existsSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const POLL_MILLISECONDS = 300;

/**
 * Resolves with the first file that has been written since a time, or that goes.
 * It polls, because editors save by replacing a file, which a watcher of that file does not survive.
 */
export async function changeOf(files: string[], since: number): Promise<string> {
  const present = new Set(files.filter(existsSync));
  const hasChanged = (file: string): boolean => {
    const changedAt = statSync(file, { throwIfNoEntry: false })?.ctimeMs;
    return changedAt === undefined ? present.has(file) : changedAt > since && changedAt <= Date.now();
  };
  for (;;) {
    await setTimeout(POLL_MILLISECONDS);
    const changed = files.find(hasChanged);
    if (changed) return relative('.', changed);
  }
}
