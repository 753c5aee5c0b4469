import type { Columns } from '../../model/columns.ts';
import type { Outcome } from '../../model/error.ts';
import type { SourceValues } from '../../model/series-source.ts';
import type { Stored } from './value-store.ts';

// A Durable Object call copies its result several times, and takes at most 32 MiB. Long columns go as a stream.

const MAX_INLINE_VALUES = 131_072;
const PIECE_BYTES = 262_144;

interface Streamed {
  count: number;
  /** The times, then the values. */
  bytes: ReadableStream<Uint8Array>;
}

export type Sent = Outcome<Stored<{ columns: Columns | Streamed; uom?: string | undefined }>>;

export function send(outcome: Outcome<Stored<SourceValues>>): Sent {
  if (!outcome.ok) return outcome;
  const { columns, uom } = outcome.value.value;
  const count = columns.times.length;
  if (count <= MAX_INLINE_VALUES) return outcome;
  const pieces = [columns.times, columns.values].flatMap(({ buffer, byteOffset, byteLength }) => {
    const whole = new Uint8Array(buffer, byteOffset, byteLength);
    const length = Math.ceil(byteLength / PIECE_BYTES);
    return Array.from({ length }, (_, at) => whole.subarray(at * PIECE_BYTES, (at + 1) * PIECE_BYTES));
  });
  const bytes = new ReadableStream<Uint8Array>({
    pull(controller) {
      const piece = pieces.shift();
      if (piece) controller.enqueue(piece);
      else controller.close();
    },
  });
  return { ok: true, value: { ...outcome.value, value: { columns: { count, bytes }, uom } } };
}

export async function receive(sent: Sent): Promise<Outcome<Stored<SourceValues>>> {
  if (!sent.ok) return sent;
  const { columns, uom } = sent.value.value;
  return {
    ok: true,
    value: { ...sent.value, value: { columns: 'bytes' in columns ? await read(columns) : columns, uom } },
  };
}

async function read({ count, bytes }: Streamed): Promise<Columns> {
  const both = new Float64Array(2 * count);
  const target = new Uint8Array(both.buffer);
  const reader = bytes.getReader({ mode: 'byob' });
  let filled = 0;
  for (let spare = new Uint8Array(PIECE_BYTES); ; ) {
    const { value, done } = await reader.read(spare);
    if (done) break;
    target.set(value, filled);
    filled += value.length;
    spare = new Uint8Array(value.buffer);
  }
  if (filled !== target.length) throw new Error('The stream of values ended early.');
  return { times: both.subarray(0, count), values: both.subarray(count) };
}
