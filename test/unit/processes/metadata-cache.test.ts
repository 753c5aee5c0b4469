import { beforeEach, expect, it, vi } from 'vitest';
import { Trace } from '../../../src/model/trace.ts';
import { MetadataCache } from '../../../src/processes/metadata-cache.ts';

beforeEach(() => void vi.spyOn(console, 'warn').mockReturnValue());

const cacheOn = (kv) => new MetadataCache({ kv, maxAgeSeconds: 60, background: () => {} });

function memoryKv() {
  const texts = new Map();
  return { get: async (key) => JSON.parse(texts.get(key) ?? 'null'), put: async (key, text) => texts.set(key, text) };
}

it('loads once for requests that come together, and not at all in the next isolate', async () => {
  const kv = memoryKv();
  const load = vi.fn(async () => 'described');
  const cache = cacheOn(kv);
  const values = await Promise.all([1, 2, 3].map(() => cache.get('key', load, new Trace())));
  values.push(await cacheOn(kv).get('key', load, new Trace()));
  expect([values, load.mock.calls.length]).toEqual([Array(4).fill('described'), 1]);
});

it('answers although KV fails', async () => {
  const broken = () => Promise.reject(new Error('429'));
  expect(await cacheOn({ get: broken, put: broken }).get('key', async () => 'described', new Trace())).toBe(
    'described',
  );
});

it('does not read a value of another format', async () => {
  const kv = memoryKv();
  await kv.put('key', JSON.stringify({ format: 0, loadedAt: Date.now(), value: 'old' }));
  expect(await cacheOn(kv).get('key', async () => 'described', new Trace())).toBe('described');
});
