import type { NamedValue } from '../../model/process.ts';
import type { Hold } from '../../model/trace.ts';
import { partsOf } from '../../storage/texts.ts';
import { BYTES_PER_VALUE, FEW_BYTES } from '../../upstream/memory-budget.ts';

// What a Durable Object call carries is in the other side's memory at once, whether any is free or not. Large inputs
// and outputs go as a stream of their JSON, which is read once the budget allows.

export interface Streamed {
  /** About as many bytes will come. */
  size: number;
  /** A stream starts to flow when it is sent. This comes as a stub, so a caller that waits has nothing yet. */
  open: (() => Promise<ReadableStream<Uint8Array>>) & Partial<Disposable>;
}

export type PackedValues = NamedValue[] | Streamed;

export function lengthOf(values: NamedValue[]): number {
  return values.reduce((sum, value) => sum + ('value' in value ? value.value.length : 0), 0);
}

export function packed(values: NamedValue[]): PackedValues {
  const size = lengthOf(values);
  return size <= FEW_BYTES ? values : { size, open: async () => streamOf(partsOf(JSON.stringify(values))) };
}

export function streamOf(parts: Iterator<string>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    // The only kind that Cloudflare promises to carry.
    type: 'bytes',
    pull(controller) {
      const { value, done } = parts.next();
      if (!done) return controller.enqueue(new TextEncoder().encode(value));
      controller.close();
      controller.byobRequest?.respond(0);
    },
  });
}

/** Waits for memory before it reads a stream. Throws a SyntaxError if that has ended early. */
export async function unpacked(values: PackedValues, hold: Hold): Promise<NamedValue[]> {
  if (Array.isArray(values)) return values;
  try {
    await hold(values.size / BYTES_PER_VALUE);
    return await new Response(await values.open()).json();
  } finally {
    values.open[Symbol.dispose]?.();
  }
}
