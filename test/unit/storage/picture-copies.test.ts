import { expect, test, vi } from 'vitest';
import { PictureCopies } from '../../../src/storage/picture-copies.ts';

function copies(change = (metadata) => metadata) {
  const records = new Map();
  return new PictureCopies({
    put: async (key, value, { metadata }) => records.set(key, { value: value.buffer, metadata: change(metadata) }),
    getWithMetadata: async (key) => records.get(key) ?? { value: null, metadata: null },
  });
}

const pictures = new Map([
  ['day', Uint8Array.of(1, 2)],
  ['week', Uint8Array.of(3)],
]);

test('each picture comes back from the shared record', async () => {
  const store = copies();
  await store.put('key', pictures, Date.now());
  const found = await Promise.all(['day', 'week', 'year'].map((name) => store.get('key', name)));
  expect(found.map((copy) => copy?.bytes)).toEqual([...pictures.values(), undefined]);
});

test('a record in another format is no copy', async () => {
  const store = copies((metadata) => ({ ...metadata, format: 2 }));
  await store.put('key', pictures, Date.now());
  expect(await store.get('key', 'day')).toBeUndefined();
});

test('a failing KV is logged, and gives no copy', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const store = new PictureCopies({ getWithMetadata: () => Promise.reject(new Error('429')) });
  expect(await store.get('key', 'day')).toBeUndefined();
  expect(warn.mock.calls.join()).toContain('picture-copy-unreadable');
});
