import { decodeBase64, encodeBase64 } from '../model/base64.ts';
import { fflate } from '../model/on-demand.cjs';

const ROWS_PER_LINE = 1000;

/**
 * Tables of JSON rows as one small text. Each line is a table's name and a deflated run of its rows, so that neither
 * the JSON nor the parsed rows of a large table are ever in memory whole.
 */
export function packTables(tables: Record<string, Iterable<unknown>>): string {
  const lines: string[] = [];
  for (const [name, rows] of Object.entries(tables)) {
    const run: unknown[] = [];
    const flush = (): void => {
      const json = new TextEncoder().encode(JSON.stringify(run.splice(0)));
      lines.push(`${name} ${encodeBase64(fflate().deflateSync(json, { level: 1 }))}`);
    };
    for (const row of rows) if (run.push(row) === ROWS_PER_LINE) flush();
    if (run.length) flush();
  }
  return lines.join('\n');
}

export function* unpackTable<Row>(packed: string, name: string): Generator<Row> {
  for (const line of linesOf(packed, name)) yield* unpackLine<Row>(line);
}

/** One table's rows by their number. A run of rows is unpacked when one of them is first asked for. */
export class PackedTable<Row> {
  readonly #lines: string[];
  readonly #runs: Row[][] = [];

  constructor(packed: string, name: string) {
    this.#lines = linesOf(packed, name);
  }

  /** At least the number of rows. */
  get capacity(): number {
    return this.#lines.length * ROWS_PER_LINE;
  }

  at(index: number): Row | undefined {
    const run = Math.floor(index / ROWS_PER_LINE);
    const line = this.#lines[run];
    if (line === undefined) return undefined;
    this.#runs[run] ??= unpackLine(line);
    return this.#runs[run][index % ROWS_PER_LINE];
  }
}

function linesOf(packed: string, name: string): string[] {
  return packed.split('\n').flatMap((line) => (line.startsWith(`${name} `) ? line.slice(name.length + 1) : []));
}

function unpackLine<Row>(line: string): Row[] {
  return JSON.parse(new TextDecoder().decode(fflate().inflateSync(decodeBase64(line))));
}
