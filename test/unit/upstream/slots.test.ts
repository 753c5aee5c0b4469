import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Slots } from '../../../src/upstream/slots.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

async function isAdmittedWithin(slots, milliseconds) {
  const outcome = slots.acquire(milliseconds / 1000, 30).catch(() => undefined);
  await vi.advanceTimersByTimeAsync(milliseconds + 100);
  return Boolean(await outcome);
}

test('a slow request keeps its place until it is done', async () => {
  const slots = new Slots(1);
  const slot = await slots.acquire(30, 30);
  expect(await isAdmittedWithin(slots, 20_000)).toBe(false);
  slot.release();
  expect(await isAdmittedWithin(slots, 0)).toBe(true);
});

test('a request that the platform has ended loses its place within seconds', async () => {
  const slots = new Slots(1);
  await slots.acquire(30, 30);
  vi.clearAllTimers();
  expect(await isAdmittedWithin(slots, 4000)).toBe(true);
});
