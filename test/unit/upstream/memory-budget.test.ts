import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { sleep } from '../../../src/model/async.ts';
import { FEW_VALUES, MemoryBudget } from '../../../src/upstream/memory-budget.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const LIMITS = { valuesAtOnce: 1_000_000, upstreamTimeoutSeconds: 30 };

test('requests that grow step by step all finish, and never hold more than the limit and one request', async () => {
  const step = fc.record({ values: fc.integer({ min: FEW_VALUES + 1, max: 300_000 }), wait: fc.nat(50) });
  const requests = fc.array(fc.array(step, { minLength: 1, maxLength: 5 }), { minLength: 8, maxLength: 20 });
  await fc.assert(
    fc.asyncProperty(requests, async (all) => {
      const budget = new MemoryBudget(LIMITS);
      let [held, most] = [0, 0];
      const runs = all.map(async (steps) => {
        const share = budget.reserve();
        let own = 0;
        for (const { values, wait } of steps) {
          own += values;
          await share.hold(own);
          held += values;
          most = Math.max(most, held);
          await sleep(wait);
        }
        held -= own;
        share.release();
      });
      await Promise.all([...runs, vi.runAllTimersAsync()]);
      expect(most).toBeLessThanOrEqual(1_000_000 + 1_500_000);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test('a full isolate serves short reads, refuses a long one in the end, and forgets a request that has vanished', async () => {
  const budget = new MemoryBudget(LIMITS);
  await budget.reserve().hold(1_200_000);
  const outcome = async (values, seconds) => {
    const holding = budget
      .reserve()
      .hold(values)
      .then(
        () => 200,
        ({ status }) => status,
      );
    await vi.advanceTimersByTimeAsync(seconds * 1000);
    return holding;
  };
  expect(await outcome(FEW_VALUES, 0)).toBe(200);
  expect(await outcome(FEW_VALUES + 1, 31)).toBe(503);
  const now = Date.now();
  vi.clearAllTimers();
  vi.setSystemTime(now);
  expect(await outcome(FEW_VALUES + 1, 4)).toBe(200);
});

test('a computation that holds up every timer does not cost the holders their room', async () => {
  const budget = new MemoryBudget(LIMITS);
  await budget.reserve().hold(1_200_000);
  vi.setSystemTime(Date.now() + 10_000);
  const refused = expect(budget.reserve().hold(FEW_VALUES + 1, 5)).rejects.toMatchObject({ status: 503 });
  await vi.advanceTimersByTimeAsync(6000);
  await refused;
});
