import { type Columns, release } from '../../model/columns.ts';
import type { Outcome } from '../../model/error.ts';
import type { SourceValues } from '../../model/series-source.ts';
import type { Parts } from './chunks.ts';
import type { Stored } from './value-store.ts';

// A Durable Object call copies its result several times, and takes at most 32 MiB. Long columns go as a stream, which
// is read from the database as the caller takes it.

const PIECE_BYTES = 262_144;

interface Streamed {
  counts: number[];
  /** Of each part the times, then the values. */
  bytes: ReadableStream<Uint8Array>;
}

export type Sent = Outcome<Stored<{ columns: Columns | Streamed; uom?: string | undefined }>>;

export function streamed({ counts, read }: Parts): Streamed {
  let next = 0;
  const bytes = new ReadableStream({
    // The only kind that Cloudflare promises to carry.
    type: 'bytes',
    pull(controller) {
      const { times, values } = read(next++);
      const both = new Float64Array(2 * times.length);
      both.set(times);
      both.set(values, times.length);
      release(times);
      release(values);
      controller.enqueue(new Uint8Array(both.buffer));
      if (next === counts.length) controller.close();
    },
  });
  return { counts, bytes };
}

/** `makeRoom` is awaited before the memory for a stream's values is taken. */
export async function receive(
  sent: Sent,
  makeRoom: (count: number) => Promise<void>,
): Promise<Outcome<Stored<SourceValues>>> {
  if (!sent.ok) return sent;
  const { columns: given, uom } = sent.value.value;
  if (!('bytes' in given)) await makeRoom(given.times.length);
  const columns = 'bytes' in given ? await gathered(given, makeRoom) : given;
  return { ok: true, value: { ...sent.value, value: { columns, uom } } };
}

async function gathered({ counts, bytes }: Streamed, makeRoom: (count: number) => Promise<void>): Promise<Columns> {
  const reader = bytes.getReader({ mode: 'byob' });
  try {
    const total = counts.reduce((sum, count) => sum + count);
    await makeRoom(total);
    const columns = { times: new Float64Array(total), values: new Float64Array(total) };
    let spare = new ArrayBuffer(PIECE_BYTES);
    let from = 0;
    for (const count of counts) {
      for (const { buffer, BYTES_PER_ELEMENT: size } of [columns.times, columns.values]) {
        for (let rest = new Uint8Array(buffer, from * size, count * size); rest.length; ) {
          const { value, done } = await reader.read(new Uint8Array(spare, 0, Math.min(PIECE_BYTES, rest.length)));
          if (done) throw new Error('The stream of values ended early.');
          rest.set(value);
          rest = rest.subarray(value.length);
          spare = value.buffer;
        }
      }
      from += count;
    }
    // Reading the end lets the call finish without an error on the store's side.
    await reader.read(new Uint8Array(spare));
    return columns;
  } catch (thrown) {
    await reader.cancel().catch(() => undefined);
    throw thrown;
  }
}
