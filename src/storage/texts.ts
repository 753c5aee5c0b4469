/** A row holds 2 MB, and a UTF-16 unit takes up to three bytes. */
const PART_LENGTH = 500_000;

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

  put(name: string, text: string): void {
    this.#sql.exec(`DELETE FROM ${this.#table} WHERE name = ?`, name);
    let from = 0;
    do {
      let to = from + PART_LENGTH;
      // Half a surrogate pair would not survive the database's UTF-8.
      if ((text.codePointAt(to - 1) ?? 0) > 0xffff) to++;
      this.#sql.exec(`INSERT INTO ${this.#table} VALUES (?, ?, ?)`, name, from, text.slice(from, to));
      from = to;
    } while (from < text.length);
  }

  clear(): void {
    this.#sql.exec(`DELETE FROM ${this.#table}`);
  }
}
