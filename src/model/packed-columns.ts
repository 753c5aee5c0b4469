import { type Columns, columnsOf } from './columns.ts';
import { type Note, type NoteRuns, NoteRunsBuilder } from './notes.ts';

// Two 32-bit numbers: how many values there are, and how many columns. Then the times, the values and perhaps the
// spans. Whatever follows is the notes, as JSON. Stored records hold these bytes, so a change needs a new format number.

const HEADER_BYTES = 8;

/** Each different note once, and of each run its start and the place of its note in that list. */
type PackedNotes = [table: Note[], starts: number[], places: number[]];

/** Equal values give equal bytes, however their columns were made. */
export function packColumns({ times, values, spans, notes }: Columns): ArrayBuffer {
  const count = times.length;
  const columns = spans?.some(Boolean) ? [times, values, spans] : [times, values];
  const text = packNotes(notes, count);
  const buffer = new ArrayBuffer(HEADER_BYTES + columns.length * times.byteLength + text.length);
  new Uint32Array(buffer, 0, 2).set([count, columns.length]);
  const numbers = new Float64Array(buffer, HEADER_BYTES, columns.length * count);
  for (const [at, column] of columns.entries()) numbers.set(column, at * count);
  // NaN has many bit patterns.
  for (let at = count; at < 2 * count; at++) if (Number.isNaN(numbers[at])) numbers[at] = Number.NaN;
  new Uint8Array(buffer, HEADER_BYTES + numbers.byteLength).set(text);
  return buffer;
}

/** The columns are views of the buffer. `byteLength` is how much of it `packColumns` wrote. */
export function unpackColumns(buffer: ArrayBuffer, byteLength = buffer.byteLength): Columns {
  const [count = 0, width = 0] = new Uint32Array(buffer, 0, 2);
  const startOf = (column: number): number => HEADER_BYTES + column * count * Float64Array.BYTES_PER_ELEMENT;
  const column = (at: number): Float64Array => new Float64Array(buffer, startOf(at), count);
  const text = new Uint8Array(buffer, startOf(width), byteLength - startOf(width));
  return columnsOf(column(0), column(1), width > 2 ? column(2) : undefined, unpackNotes(text));
}

function packNotes(given: NoteRuns | undefined, count: number): Uint8Array {
  const builder = new NoteRunsBuilder();
  builder.copy(0, given, 0, count);
  const runs = builder.build();
  if (!runs) return new Uint8Array(0);
  const table = new Map<string, number>();
  const places = runs.notes.map((note) => {
    const text = textOf(note);
    if (!table.has(text)) table.set(text, table.size);
    return table.get(text);
  });
  return new TextEncoder().encode(`[[${[...table.keys()]}],[${runs.starts}],[${places}]]`);
}

/** With its members in a fixed order. */
function textOf({ quality, qualityCode, detectionLimit: limit, offsetMinutes, periodShift }: Note): string {
  const detectionLimit = limit && { flag: limit.flag, detectionLimit: limit.detectionLimit };
  return JSON.stringify({ quality, qualityCode, detectionLimit, offsetMinutes, periodShift });
}

function unpackNotes(text: Uint8Array): NoteRuns | undefined {
  if (!text.length) return undefined;
  const [table, starts, places] = JSON.parse(new TextDecoder().decode(text)) as PackedNotes;
  return { starts, notes: places.map((place) => table[place] as Note) };
}
