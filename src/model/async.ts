import { Timer } from './timer.ts';

/** A Worker may wait for six answers at once; more would only queue, with their deadlines running. */
export const CONNECTIONS = 6;

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Gives what stops it. */
export function every(milliseconds: number, work: () => void): () => void {
  const repeat = (): void => {
    timer.start(milliseconds, repeat);
    work();
  };
  const timer = new Timer().start(milliseconds, repeat);
  return () => timer.stop();
}

/** Maps in order, with at most `width` calls under way. After a failure no further call starts. */
export async function mapBounded<T, R>(
  items: readonly T[],
  width: number,
  work: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const results = new Array<R>(items.length);
  const queue = items.entries();
  let failed = false;
  const drain = async (): Promise<void> => {
    for (const [index, item] of queue) {
      if (failed) return;
      try {
        results[index] = await work(item, index);
      } catch (thrown) {
        failed = true;
        throw thrown;
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, drain));
  return results;
}

/** The work's result, or nothing once the time is up. */
export async function within<T>(milliseconds: number, work: Promise<T>): Promise<T | undefined> {
  const late = Promise.withResolvers<undefined>();
  const timer = new Timer().start(milliseconds, () => late.resolve(undefined));
  try {
    return await Promise.race([work, late.promise]);
  } finally {
    timer.stop();
  }
}
