import { type Columns, clipColumns, concatColumns, NO_COLUMNS, type TimeWindow } from '../../model/columns.ts';
import { DAY } from '../../model/durations.ts';
import { packColumns, unpackColumns } from '../../model/packed-columns.ts';

/** A value every nine seconds. Whole tails are read at once, and must stay small. */
const MAX_VALUES_PER_DAY = 10_000;

const dayOf = (time: number): number => Math.floor(time / DAY);

const isSame = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, at) => byte === b[at]);

/** The recent values of a service's followed series: a row for each series and day. */
export class TailTable {
  readonly #sql: SqlStorage;

  constructor(sql: SqlStorage) {
    this.#sql = sql;
  }

  /** Starts empty, whatever an earlier format left behind. */
  reset(): void {
    this.#sql.exec('DROP TABLE IF EXISTS tails');
    this.#sql.exec('CREATE TABLE tails (id TEXT, day INTEGER, data BLOB, PRIMARY KEY (id, day)) WITHOUT ROWID');
  }

  read(id: string): Columns {
    const rows = this.#sql.exec<{ data: ArrayBuffer }>('SELECT data FROM tails WHERE id = ? ORDER BY day', id);
    return concatColumns(rows.toArray().map(({ data }) => unpackColumns(data)));
  }

  /** Makes `columns` the only values in the window, and writes only the days that change. False if one is too full. */
  replace(id: string, window: TimeWindow, columns: Columns): boolean {
    const query = 'SELECT day, data FROM tails WHERE id = ? AND day BETWEEN ? AND ?';
    const rows = this.#sql.exec<{ day: number; data: ArrayBuffer }>(query, id, dayOf(window.start), dayOf(window.end));
    const stored = new Map(rows.toArray().map(({ day, data }) => [day, data]));
    for (const day of new Set([...stored.keys(), ...columns.times.map(dayOf)])) {
      const before = stored.get(day);
      const old = before ? unpackColumns(before) : NO_COLUMNS;
      const joined = concatColumns([
        clipColumns(old, { start: -Infinity, end: window.start - 1 }),
        clipColumns(columns, { start: day * DAY, end: (day + 1) * DAY - 1 }),
        clipColumns(old, { start: window.end + 1, end: Infinity }),
      ]);
      if (joined.times.length > MAX_VALUES_PER_DAY) return false;
      const after = packColumns(joined);
      if (before && isSame(new Uint8Array(before), new Uint8Array(after))) continue;
      if (joined.times.length) this.#sql.exec('INSERT OR REPLACE INTO tails VALUES (?, ?, ?)', id, day, after);
      else this.#sql.exec('DELETE FROM tails WHERE id = ? AND day = ?', id, day);
    }
    return true;
  }

  /** Removes the days before that of `time`. Default: all. */
  remove(id: string, time = Number.MAX_SAFE_INTEGER): void {
    this.#sql.exec('DELETE FROM tails WHERE id = ? AND day < ?', id, dayOf(time));
  }
}
