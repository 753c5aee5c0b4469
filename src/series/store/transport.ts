import { type Columns, ColumnsJoiner, release } from '../../model/columns.ts';
import type { Outcome } from '../../model/error.ts';
import { packColumns, unpackColumns } from '../../model/packed-columns.ts';
import type { SourceValues } from '../../model/series-source.ts';
import type { Parts } from './chunks.ts';
import type { Stored } from './value-store.ts';

// A Durable Object call copies its result several times, and takes at most 32 MiB. Long columns go as a stream, which
// is read from the database as the caller takes it.

interface Streamed {
  counts: number[];
  /** Of each part its length in bytes as a 32-bit number, then its packed columns. */
  bytes: ReadableStream<Uint8Array>;
}

export type Sent = Outcome<Stored<{ columns: Columns | Streamed; uom?: string | undefined }>>;

export function streamed({ counts, read }: Parts): Streamed {
  let next = 0;
  const bytes = new ReadableStream({
    // The only kind that Cloudflare promises to carry.
    type: 'bytes',
    pull(controller) {
      const part = read(next++);
      const packed = packColumns(part);
      release(part.times);
      release(part.values);
      controller.enqueue(new Uint8Array(Uint32Array.of(packed.byteLength).buffer));
      controller.enqueue(new Uint8Array(packed));
      if (next === counts.length) controller.close();
    },
  });
  return { counts, bytes };
}

/** `reserveMemory` is awaited before the memory for a stream's values is taken. */
export async function receive(
  sent: Sent,
  reserveMemory: (count: number) => Promise<void>,
): Promise<Outcome<Stored<SourceValues>>> {
  if (!sent.ok) return sent;
  const { columns: given, uom } = sent.value.value;
  if (!('bytes' in given)) await reserveMemory(given.times.length);
  const columns = 'bytes' in given ? await gathered(given, reserveMemory) : given;
  return { ok: true, value: { ...sent.value, value: { columns, uom } } };
}

async function gathered(
  { counts, bytes }: Streamed,
  reserveMemory: (count: number) => Promise<void>,
): Promise<Columns> {
  const reader = bytes.getReader({ mode: 'byob' });
  try {
    const total = counts.reduce((sum, count) => sum + count);
    await reserveMemory(total);
    const joiner = new ColumnsJoiner(total);
    let buffer = new ArrayBuffer(0);
    const fill = async (length: number): Promise<void> => {
      if (buffer.byteLength < length) buffer = buffer.transfer(length);
      for (let at = 0; at < length; ) {
        const { value, done } = await reader.read(new Uint8Array(buffer, at, length - at));
        if (done) throw new Error('The stream of values ended early.');
        at += value.length;
        buffer = value.buffer;
      }
    };
    for (const _ of counts) {
      await fill(Uint32Array.BYTES_PER_ELEMENT);
      const [length = 0] = new Uint32Array(buffer, 0, 1);
      await fill(length);
      joiner.add(unpackColumns(buffer, length));
    }
    // Reading the end lets the call finish without an error on the store's side.
    await reader.read(new Uint8Array(buffer));
    return joiner.finish();
  } catch (thrown) {
    await reader.cancel().catch(() => undefined);
    throw thrown;
  }
}
