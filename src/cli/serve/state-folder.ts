import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { WeirError } from '../../model/error.ts';

const SQLITE_BUSY = 5;

/** Kept from the garbage collector, which would close them. */
const locks: DatabaseSync[] = [];

/** Holds until this process ends, however it ends. Node has no file locks but SQLite's. */
export function lockStateFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const lock = new DatabaseSync(join(folder, 'lock'));
    lock.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    locks.push(lock);
  } catch (thrown) {
    const { errcode, message } = thrown as Error & { errcode?: number };
    if (errcode !== SQLITE_BUSY)
      throw new WeirError(500, 'BadStateFolder', `Cannot keep state in ${folder}: ${message}`);
    throw new WeirError(
      409,
      'StateInUse',
      `Another server is using ${folder}. Stop it, or give this one its own --state.`,
    );
  }
}

/** A runtime that is started again must find the same code, even after an `npm install` or a cleaning of /tmp. */
export function copyBundle(bundleFolder: string, stateFolder: string): string {
  const copy = join(stateFolder, 'bundle');
  rmSync(copy, { recursive: true, force: true });
  cpSync(bundleFolder, copy, { recursive: true, filter: (file) => !file.endsWith('.map') });
  return copy;
}

/** Miniflare removes its temporary files when it exits, but not when it is killed. */
export function emptyTemporaryFolder(stateFolder: string): string {
  const folder = join(stateFolder, 'runtime-tmp');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  return folder;
}

export async function freeBytes(folder: string): Promise<number> {
  const { bavail, bsize } = await statfs(folder);
  return bavail * bsize;
}
