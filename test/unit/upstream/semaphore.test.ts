import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { sleep } from '../../../src/model/async.ts';
import { Semaphore } from '../../../src/upstream/semaphore.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

test('permits keep to the bound and the order, and all come back', async () => {
  const visit = fc.record({ pause: fc.nat(5), patience: fc.nat(20), stay: fc.nat(20) });
  const scenario = fc.asyncProperty(
    fc.integer({ min: 1, max: 4 }),
    fc.array(visit, { maxLength: 30 }),
    async (size, visits) => {
      const semaphore = new Semaphore(size, 60);
      const admitted = [];
      let [open, most] = [0, 0];
      for (const [index, { pause, patience, stay }] of visits.entries()) {
        await vi.advanceTimersByTimeAsync(pause);
        semaphore.acquire(patience).then(async (end) => {
          if (!end) return;
          admitted.push(index);
          most = Math.max(most, ++open);
          await sleep(stay);
          open--;
          end();
          end();
        });
      }
      await vi.advanceTimersByTimeAsync(1000);
      expect(most).toBeLessThanOrEqual(size);
      expect(admitted).toEqual(admitted.toSorted((a, b) => a - b));
      expect(vi.getTimerCount()).toBe(0);
      const permits = Promise.all(Array.from({ length: size + 1 }, () => semaphore.acquire(1)));
      await vi.runAllTimersAsync();
      expect((await permits).filter(Boolean)).toHaveLength(size);
    },
  );
  await fc.assert(scenario, { seed: 1, numRuns: 60 });
});

test('a permit that nobody releases runs out', async () => {
  const semaphore = new Semaphore(1, 60);
  await semaphore.acquire(0);
  const permits = Promise.all([semaphore.acquire(59_000), semaphore.acquire(61_000)]);
  await vi.runAllTimersAsync();
  expect(await permits).toEqual([undefined, expect.any(Function)]);
});
