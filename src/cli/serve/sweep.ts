// workerd empties the database of an expired job or series, but keeps its file. Miniflare removes an expired entry of
// KV or the Cache API only when it is asked for. The layout read here is theirs, and a test holds it to their versions.

import { existsSync, rmSync } from 'node:fs';
import { glob, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { pathToFileURL } from 'node:url';

/** A newer file may be about to get its content. */
const MIN_AGE_MILLISECONDS = 10_000;
/** Three pages. A larger database has tables of its own. */
const MAX_EMPTY_BYTES = 3 * 4096;

/** Removes what has expired, and gives the number of files. The runtime may be running. */
export async function sweep(stateFolder: string): Promise<number> {
  let removed = await removeEmptyObjects(stateFolder);
  for (const kind of ['kv', 'cache']) removed += await removeExpiredEntries(join(stateFolder, kind));
  return removed;
}

/** An ended runtime leaves its write-ahead logs behind, by which `sweep` would take those objects to be in use. */
export async function closeDatabases(stateFolder: string): Promise<void> {
  for (const log of await filesIn(stateFolder, 'do/*/*.sqlite-wal')) {
    try {
      withDatabase(log.replace(/-wal$/, ''), (database) => database.exec('PRAGMA wal_checkpoint'));
    } catch {
      // One damaged object must not keep the others from running. The runtime reports it when it is used.
    }
  }
}

async function removeEmptyObjects(stateFolder: string): Promise<number> {
  let removed = 0;
  for (const file of await filesIn(stateFolder, 'do/*/*.sqlite')) {
    const size = await sizeIfSettled(file);
    if (size === undefined || size > MAX_EMPTY_BYTES || basename(file) === 'metadata.sqlite') continue;
    // An object that is awake has a log. Should one wake just now, it is a series' store, which holds only copies:
    // a job's id is never used again.
    if (existsSync(`${file}-wal`) || !isEmpty(file) || existsSync(`${file}-wal`)) continue;
    rmSync(file);
    removed++;
  }
  return removed;
}

function isEmpty(file: string): boolean {
  try {
    // `immutable` takes no lock, and so cannot get in the runtime's way.
    return withDatabase(new URL('?immutable=1', pathToFileURL(file)), (database) => {
      const tables = database.prepare("SELECT name FROM sqlite_master WHERE type = 'table'").all();
      const hasRows = (name: unknown): boolean =>
        database
          .prepare(`SELECT 1 FROM "${name}" ${name === '_cf_METADATA' ? 'WHERE value IS NOT NULL' : ''}`)
          .get() !== undefined;
      return !tables.some(({ name }) => hasRows(name));
    });
  } catch {
    return false;
  }
}

/** Each entry's body is a file. Those that no entry names go too, as a kill may leave them. */
async function removeExpiredEntries(folder: string): Promise<number> {
  const blobs: string[] = [];
  for (const file of await filesIn(folder, '*/blobs/*'))
    if ((await sizeIfSettled(file)) !== undefined) blobs.push(file);
  if (!blobs.length) return 0;
  const indexes = await filesIn(folder, 'miniflare-*/*.sqlite');
  const named = new Set(indexes.flatMap((file) => withDatabase(file, unexpiredBlobs)));
  const unnamed = blobs.filter((file) => !named.has(basename(file)));
  for (const file of unnamed) await rm(file, { force: true });
  return unnamed.length;
}

function unexpiredBlobs(database: DatabaseSync): unknown[] {
  database.exec('PRAGMA busy_timeout = 1000');
  if (!database.prepare("SELECT 1 FROM sqlite_master WHERE name = '_mf_entries'").get()) return [];
  const expired = `FROM _mf_entries WHERE expiration < ${Date.now()}`;
  // A write locks the runtime out for a moment, so it is done only if there is something to delete.
  if (database.prepare(`SELECT 1 ${expired}`).get()) database.exec(`DELETE ${expired}`);
  return database
    .prepare('SELECT blob_id FROM _mf_entries')
    .all()
    .map((row) => row.blob_id);
}

function withDatabase<T>(file: string | URL, work: (database: DatabaseSync) => T): T {
  const database = new DatabaseSync(file);
  try {
    return work(database);
  } finally {
    database.close();
  }
}

async function filesIn(folder: string, pattern: string): Promise<string[]> {
  return (await Array.fromAsync(glob(pattern, { cwd: folder }))).map((name) => join(folder, name));
}

async function sizeIfSettled(file: string): Promise<number | undefined> {
  const stats = await stat(file).catch(() => undefined);
  return stats && stats.mtimeMs < Date.now() - MIN_AGE_MILLISECONDS ? stats.size : undefined;
}
