import { deflateSync, inflateSync } from 'fflate';
import { decodeBase64, encodeBase64 } from '../model/base64.ts';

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
      lines.push(`${name} ${encodeBase64(deflateSync(json, { level: 1 }))}`);
    };
    for (const row of rows) if (run.push(row) === ROWS_PER_LINE) flush();
    if (run.length) flush();
  }
  return lines.join('\n');
}

export function* unpackTable<Row>(packed: string, name: string): Generator<Row> {
  for (const line of packed.split('\n')) {
    if (!line.startsWith(`${name} `)) continue;
    yield* JSON.parse(new TextDecoder().decode(inflateSync(decodeBase64(line.slice(name.length + 1)))));
  }
}
