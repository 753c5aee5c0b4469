/** A row holds 2 MB, and a UTF-16 unit takes up to three bytes. */
const PART_LENGTH = 500_000;

/** At least one. Each can be encoded by itself. */
export function* partsOf(text: string): Generator<string> {
  let from = 0;
  do {
    let to = from + PART_LENGTH;
    // Half a surrogate pair would not survive UTF-8.
    if ((text.codePointAt(to - 1) ?? 0) > 0xffff) to++;
    yield text.slice(from, to);
    from = to;
  } while (from < text.length);
}

/** Named texts of any length in a Durable Object's database. */
export class TextTable {
  readonly #sql: SqlStorage;
  readonly #table: string;

  constructor(sql: SqlStorage, table: string) {
    this.#sql = sql;
    this.#table = table;
    sql.exec(`CREATE TABLE IF NOT EXISTS ${table} (name TEXT, part INTEGER, text TEXT, PRIMARY KEY (name, part))`);
  }

  get(name: string): string | undefined {
    const query = `SELECT text FROM ${this.#table} WHERE name = ? ORDER BY part`;
    const parts = this.#sql.exec<{ text: string }>(query, name).toArray();
    return parts.length ? parts.map(({ text }) => text).join('') : undefined;
  }

  /** In UTF-8, without reading the text. */
  size(name: string): number {
    const query = `SELECT sum(octet_length(text)) AS size FROM ${this.#table} WHERE name = ?`;
    return this.#sql.exec<{ size: number | null }>(query, name).toArray()[0]?.size ?? 0;
  }

  /** The part that follows the one at `position`; for -1, the first. */
  partAfter(name: string, position: number): { position: number; text: string } | undefined {
    const query = `SELECT part AS position, text FROM ${this.#table} WHERE name = ? AND part > ? ORDER BY part LIMIT 1`;
    return this.#sql.exec<{ position: number; text: string }>(query, name, position).toArray()[0];
  }

  put(name: string, text: string): void {
    this.delete(name);
    let from = 0;
    for (const part of partsOf(text)) {
      this.#sql.exec(`INSERT INTO ${this.#table} VALUES (?, ?, ?)`, name, from, part);
      from += part.length;
    }
  }

  delete(name: string): void {
    this.#sql.exec(`DELETE FROM ${this.#table} WHERE name = ?`, name);
  }

  clear(): void {
    this.#sql.exec(`DELETE FROM ${this.#table}`);
  }
}
