import { expect, test, vi } from 'vitest';
import { SampleCache } from '../../../src/coverage/sample-cache.ts';

const columns = { times: Float64Array.of(1, 2), values: Float64Array.of(NaN, 0.1) };
const sample = { columns, unit: '°C', fetchedAt: 1000 };
const fail = () => Promise.reject(new Error('broken'));

function cacheOver(openCache) {
  const pending = [];
  const cache = new SampleCache({ openCache, background: (work) => pending.push(work), keepSeconds: 60 });
  return Object.assign(cache, { settled: () => Promise.all(pending) });
}

test("one isolate's sample reaches another, under an address that hides the key", async () => {
  const stored = new Map();
  const openCache = async () => ({
    match: async (url) => stored.get(url),
    put: async (url, body) => stored.set(url, body),
  });
  const writer = cacheOver(openCache);
  writer.set('secret', sample);
  await writer.settled();
  expect(await cacheOver(openCache).get('secret', 0)).toEqual(sample);
  expect([...stored.keys()].join()).not.toContain('secret');
});

test.each([
  ['is missing', fail],
  ['fails', async () => ({ match: fail, put: fail })],
  ['forgets', async () => ({ match: async () => undefined, put: async () => {} })],
  ['holds something else', async () => ({ match: async () => new Response('abc'), put: async () => {} })],
])('a Cache API that %s fails nothing', async (_, openCache) => {
  vi.spyOn(console, 'warn').mockImplementation(() => {});
  const cache = cacheOver(openCache);
  expect(await cache.get('key', 0)).toBeUndefined();
  cache.set('key', sample);
  await cache.settled();
  expect(await cache.get('key', 2000)).toEqual(sample);
});
