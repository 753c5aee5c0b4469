import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Purges } from '../../../src/coverage/purges.ts';

beforeEach(() => vi.useFakeTimers({ now: 1000 }));
afterEach(() => vi.useRealTimers());

test('a purge reaches another isolate at its next check, for that coverage alone', async () => {
  const stored = new Map();
  const namespace = { get: async (key) => stored.get(key) ?? null, put: async (key, text) => stored.set(key, text) };
  const other = new Purges(namespace);
  expect(await other.latest('tas')).toBe(0);
  await new Purges(namespace).add('tas');
  expect(await other.latest('tas')).toBe(0);
  vi.advanceTimersByTime(30_000);
  expect([await other.latest('tas'), await other.latest('pr')]).toEqual([1000, 0]);
});

test.each([
  ['lags', async () => null],
  ['fails', () => Promise.reject(new Error('broken'))],
])('KV that %s does not undo a purge', async (_, get) => {
  vi.spyOn(console, 'warn').mockImplementation(() => {});
  const purges = new Purges({ get, put: async () => {} });
  await purges.add('tas');
  vi.advanceTimersByTime(30_000);
  expect(await purges.latest('tas')).toBe(1000);
});
