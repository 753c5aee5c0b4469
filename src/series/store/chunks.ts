import {
  type Columns,
  ColumnsJoiner,
  clipColumns,
  concatColumns,
  NO_COLUMNS,
  release,
  sliceColumns,
  type TimeWindow,
} from '../../model/columns.ts';
import { packColumns, unpackColumns } from '../../model/packed-columns.ts';

/** 256 KB a row: few rows to pay for in a long read, and little to rewrite when one value arrives. */
const CHUNK_VALUES = 16_384;

const OVERLAPPING = `WHERE first <= ?2 AND last >= ?1
  AND last <= coalesce((SELECT min(last) FROM chunks WHERE last >= ?2), ?2)`;

/** A window's values, to be read later and a part at a time. No part is empty. */
export interface Parts {
  counts: number[];
  /** Throws if the part no longer has its count. */
  read(index: number): Columns;
}

export interface Chunk {
  first: number;
  last: number;
  count: number;
}

/** A series' values in a Durable Object's database: rows of packed columns, which never overlap. */
export class ChunkTable {
  readonly #sql: SqlStorage;

  constructor(sql: SqlStorage) {
    this.#sql = sql;
  }

  /** Starts empty, whatever an earlier format left behind. */
  reset(): void {
    this.#sql.exec('DROP TABLE IF EXISTS chunks');
    this.#sql.exec('CREATE TABLE chunks (last INTEGER PRIMARY KEY, first INTEGER, count INTEGER, data BLOB)');
    this.#sql.exec('DROP TABLE IF EXISTS summaries');
    this.#sql.exec('CREATE TABLE summaries (last INTEGER, name TEXT, basis TEXT, data BLOB, PRIMARY KEY (last, name))');
  }

  /** The values in the window, or `undefined` if there are more than `most`. */
  read(window: TimeWindow, most: number): Columns | undefined {
    const [total] = this.#sql
      .exec<{ rows: number | null }>(`SELECT sum(count) AS rows FROM chunks ${OVERLAPPING}`, window.start, window.end)
      .toArray();
    const rows = total?.rows ?? 0;
    // Only the first and the last chunk can reach beyond the window.
    if (rows > most + 2 * CHUNK_VALUES) return undefined;
    const joiner = new ColumnsJoiner(rows);
    for (const chunk of this.#overlapping(window)) {
      joiner.add(clipColumns(chunk, window));
      release(chunk.times);
    }
    const columns = joiner.finish();
    return columns.times.length > most ? undefined : columns;
  }

  /** Of these only the first and the last are read now, to count them. */
  parts(window: TimeWindow): Parts {
    const parts = this.#sql
      .exec<{ start: number; end: number; count: number }>(
        `SELECT max(first, ?1) AS start, min(last, ?2) AS end, iif(first < ?1 OR last > ?2, 0, count) AS count
         FROM chunks ${OVERLAPPING} ORDER BY last`,
        window.start,
        window.end,
      )
      .toArray()
      .map((part) => ({ ...part, count: part.count || (this.read(part, CHUNK_VALUES)?.times.length ?? 0) }))
      .filter(({ count }) => count);
    const read = (index: number): Columns => {
      const part = parts[index];
      const columns = part && this.read(part, part.count);
      if (!columns || columns.times.length !== part.count) throw new Error('The values changed while they were sent.');
      return columns;
    };
    return { counts: parts.map(({ count }) => count), read };
  }

  /** The chunks that reach into the window, ascending. */
  list({ start, end }: TimeWindow): Chunk[] {
    const query = `SELECT first, last, count FROM chunks ${OVERLAPPING} ORDER BY last`;
    return this.#sql.exec<Pick<Chunk, keyof Chunk>>(query, start, end).toArray();
  }

  columnsOf({ last }: Chunk): Columns {
    const [columns = NO_COLUMNS] = this.#overlapping({ start: last, end: last });
    return columns;
  }

  /** What `make` gives for a chunk. It is kept until the chunk changes, or whatever else `basis` names. */
  summary({ last }: Chunk, name: string, basis: string, make: () => ArrayBuffer): ArrayBuffer {
    const query = 'SELECT data FROM summaries WHERE last = ? AND name = ? AND basis = ?';
    const [kept] = this.#sql.exec<{ data: ArrayBuffer }>(query, last, name, basis).toArray();
    if (kept) return kept.data;
    const data = make();
    this.#sql.exec('REPLACE INTO summaries VALUES (?, ?, ?, ?)', last, name, basis, data);
    return data;
  }

  /** Makes `columns` the only values in the window. */
  replace({ start, end }: TimeWindow, columns: Columns): void {
    // A part-filled chunk just before is taken along, so that appending leaves no trail of tiny rows.
    const [previous] = this.#sql
      .exec<{ last: number; count: number }>(
        'SELECT last, count FROM chunks WHERE last < ? ORDER BY last DESC LIMIT 1',
        start,
      )
      .toArray();
    const from = previous && previous.count < CHUNK_VALUES / 4 && columns.times.length ? previous.last : start;
    const before: Columns[] = [];
    const after: Columns[] = [];
    let lastTime = Number.NEGATIVE_INFINITY;
    for (const chunk of this.#overlapping({ start: from, end })) {
      lastTime = chunk.times.at(-1) as number;
      if ((chunk.times[0] as number) < start) before.push(clipColumns(chunk, { start: -Infinity, end: start - 1 }));
      if (lastTime > end) after.push(clipColumns(chunk, { start: end + 1, end: Infinity }));
    }
    for (const table of lastTime >= from ? ['chunks', 'summaries'] : []) {
      this.#sql.exec(`DELETE FROM ${table} WHERE last BETWEEN ? AND ?`, from, lastTime);
    }
    const parts = [...before, columns, ...after];
    // A long fetch is written as it is, to spare a copy of it.
    for (const part of columns.times.length > CHUNK_VALUES ? parts : [concatColumns(parts)]) this.#insert(part);
  }

  *#overlapping({ start, end }: TimeWindow): Generator<Columns> {
    const rows = this.#sql.exec<{ data: ArrayBuffer }>(
      `SELECT data FROM chunks ${OVERLAPPING} ORDER BY last`,
      start,
      end,
    );
    for (const { data } of rows) yield unpackColumns(data);
  }

  #insert(columns: Columns): void {
    for (let from = 0; from < columns.times.length; from += CHUNK_VALUES) {
      const chunk = sliceColumns(columns, from, from + CHUNK_VALUES);
      const { times } = chunk;
      const data = packColumns(chunk);
      this.#sql.exec('INSERT INTO chunks VALUES (?, ?, ?, ?)', times.at(-1), times[0], times.length, data);
      data.transfer(0);
    }
  }
}
