import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { PollingSemaphore } from '../../../src/upstream/polling-semaphore.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

async function isAdmittedWithin(semaphore, milliseconds) {
  const outcome = semaphore.acquire(milliseconds / 1000, 30);
  await vi.advanceTimersByTimeAsync(milliseconds + 100);
  return Boolean(await outcome);
}

test('a slow request keeps its permit until it is done', async () => {
  const semaphore = new PollingSemaphore(1);
  const lease = await semaphore.acquire(30, 30);
  expect(await isAdmittedWithin(semaphore, 20_000)).toBe(false);
  lease.release();
  expect(await isAdmittedWithin(semaphore, 0)).toBe(true);
});

test('a request that the platform has ended loses its permit within seconds', async () => {
  const semaphore = new PollingSemaphore(1);
  await semaphore.acquire(30, 30);
  vi.clearAllTimers();
  expect(await isAdmittedWithin(semaphore, 4000)).toBe(true);
});
