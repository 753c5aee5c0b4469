import { expect, test } from 'vitest';
import { WeirError } from '../../../src/model/error.ts';
import { guarded } from '../../../src/series/sources/custom.ts';

const named = { identifier: 'a' };
const series = { offering: named, procedure: named, phenomenon: named, feature: named };

test('a class keeps its `this`, and lacks the same methods', async () => {
  class Source {
    id = 's';
    #found = { series: [series] };
    async catalogue() {
      return this.#found;
    }
  }
  const source = guarded(new Source());
  expect([await source.catalogue({}), source.ends]).toEqual([{ series: [series] }, undefined]);
});

test('a WeirError passes; any other is 502, and its text is for the log only', async () => {
  const failing = (thrown) => guarded({ id: 's', values: () => Promise.reject(thrown) }).values({});
  const own = new WeirError(504, 'Slow', 'Too slow.');
  await expect(failing(own)).rejects.toBe(own);
  await expect(failing(new Error('key=secret'))).rejects.toMatchObject({
    status: 502,
    message: 'The source "s" failed.',
    details: { detail: expect.stringContaining('key=secret') },
  });
});

test.each([
  [{ procedure: {} }, 'series[1].procedure.identifier'],
  [{ phenomenon: { identifier: 7 } }, 'series[1].phenomenon.identifier'],
  [{ feature: { ...named, position: [35.7, 139.7] } }, 'series[1].feature.position[1]'],
  [{ feature: { ...named, position: [Number.NaN, 0] } }, 'series[1].feature.position[0]'],
])('a catalogue with %j is refused', async (fault, path) => {
  const source = guarded({ id: 's', catalogue: async () => ({ series: [series, { ...series, ...fault }] }) });
  await expect(source.catalogue({})).rejects.toThrow(path);
});

test('an id must be able to stand in a URL', () => {
  expect(() => guarded({ id: 'my/source' })).toThrow('sources: the id "my/source" may hold');
});
