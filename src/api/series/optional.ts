import { WeirError } from '../../model/error.ts';
import type { Trace } from '../../model/trace.ts';

/** For a part that an answer can do without. If its upstream fails, the answer is marked stale, and is not cached. */
export async function unlessDown<T>(part: Promise<T>, trace: Trace): Promise<T | undefined> {
  try {
    return await part;
  } catch (thrown) {
    if (!(thrown instanceof WeirError) || thrown.status < 502) throw thrown;
    trace.stale = true;
    return undefined;
  }
}
