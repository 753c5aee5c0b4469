import type { NamedValue } from '../../model/process.ts';
import type { Hold } from '../../model/trace.ts';
import { partsOf } from '../../storage/texts.ts';
import { BYTES_PER_VALUE, FEW_BYTES } from '../../upstream/value-budget.ts';

// What a Durable Object call carries is in the other side's memory at once, whether there is room or not. Large inputs
// and outputs go as a stream of their JSON, which is read when there is.

export interface Streamed {
  /** About as many bytes will come. */
  size: number;
  json: ReadableStream<Uint8Array>;
}

export type Parcel = NamedValue[] | Streamed;

export function lengthOf(values: NamedValue[]): number {
  return values.reduce((sum, value) => sum + ('value' in value ? value.value.length : 0), 0);
}

export function packed(values: NamedValue[]): Parcel {
  const size = lengthOf(values);
  return size <= FEW_BYTES ? values : streamed(size, partsOf(JSON.stringify(values)));
}

/** `onEnd` is called when the last part is out, or the reader has left. */
export function streamed(size: number, parts: Iterator<string>, onEnd?: () => Promise<void>): Streamed {
  const json = new ReadableStream({
    // The only kind that Cloudflare promises to carry.
    type: 'bytes',
    async pull(controller) {
      const { value, done } = parts.next();
      if (!done) return controller.enqueue(new TextEncoder().encode(value));
      await onEnd?.();
      controller.close();
      controller.byobRequest?.respond(0);
    },
    cancel: () => onEnd?.(),
  });
  return { size, json };
}

/** Waits for room before it reads a stream. Throws a SyntaxError if that has ended early. */
export async function unpacked(parcel: Parcel, hold: Hold): Promise<NamedValue[]> {
  if (Array.isArray(parcel)) return parcel;
  try {
    await hold(parcel.size / BYTES_PER_VALUE);
  } catch (thrown) {
    await parcel.json.cancel().catch(() => undefined);
    throw thrown;
  }
  return new Response(parcel.json).json();
}
