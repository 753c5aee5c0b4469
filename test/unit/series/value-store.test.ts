import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { WeirError } from '../../../src/model/error.ts';
import { ChunkTable } from '../../../src/series/store/chunks.ts';
import { findNeighbours } from '../../../src/series/store/neighbours.ts';
import { SeriesStore } from '../../../src/series/store/value-store.ts';
import { durableStorage } from '../../support/durable-storage.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const NOW = Date.UTC(2026, 0, 10);
const cache = { recentSeconds: 60, recentSpanSeconds: 7200, historySeconds: 86_400, unusedSeconds: 30 * 86_400 };

beforeEach(() => {
  vi.useFakeTimers({ now: NOW, toFake: ['Date'] });
  vi.spyOn(console, 'warn').mockImplementation(() => {});
});
afterEach(() => vi.useRealTimers());

const pass = (milliseconds) => vi.setSystemTime(Date.now() + milliseconds);
const pairs = ({ times, values }) => Array.from(times, (time, i) => [time, values[i]]);
const columnsOf = (list) => ({
  times: Float64Array.from(list, (p) => p[0]),
  values: Float64Array.from(list, (p) => p[1]),
});
const within = (data, { start, end }) => [...data].filter(([t]) => t >= start && t <= end).sort((a, b) => a[0] - b[0]);

/** A store over hourly values of the ten days up to `last`. */
function world(last = NOW, maxValues = 1e6) {
  const state = {
    data: new Map(Array.from({ length: 241 }, (_, i) => [last - i * HOUR, i % 17 === 5 ? Number.NaN : i])),
    asked: [],
    isDown: false,
    uom: () => 'm',
    fingerprint: 'a',
    request: { serviceId: 's', series: {}, profile: null, purgedAt: 0 },
    storage: durableStorage(),
    store: undefined,
    restart() {
      const sourceOf = () => ({ source, fingerprint: state.fingerprint });
      state.store = new SeriesStore(state.storage, { sourceOf, cache, maxValues });
    },
    read: (start, end) => state.store.values(state.request, { start, end }),
  };
  const source = {
    async values({ window }) {
      state.asked.push(window);
      await new Promise(setImmediate);
      if (state.isDown) throw new WeirError(502, 'UpstreamUnreachable', 'down');
      // As servers do: out of order, and a little more than was asked for.
      const sent = within(state.data, { start: window.start - HOUR, end: window.end + HOUR }).reverse();
      return { columns: columnsOf(sent), uom: state.uom(window) };
    },
  };
  state.restart();
  return state;
}

test('any run of windows, expiries, changes and failures gives what a direct fetch would, an error, or stale data', async () => {
  const edge = fc.tuple(fc.integer({ min: -260, max: 30 }), fc.constantFrom(-1, 0, 0, 1, 30 * MINUTE));
  const window = fc.tuple(edge, edge).map((ends) => ends.map(([hours, nudge]) => NOW + hours * HOUR + nudge).sort());
  const action = fc.oneof(
    { weight: 6, arbitrary: fc.record({ read: fc.array(window, { minLength: 1, maxLength: 4 }), purge: fc.nat(12) }) },
    { weight: 2, arbitrary: fc.record({ wait: fc.constantFrom(1000, 61_000, 3 * HOUR, DAY + 1) }) },
    { weight: 2, arbitrary: fc.record({ isDown: fc.boolean() }) },
    fc.record({ correct: fc.nat(240), remove: fc.boolean() }),
    fc.constant({ deliver: true }),
    fc.constant({ restart: true }),
  );
  const seen = { fresh: 0, stored: 0, stale: 0, failed: 0 };
  await fc.assert(
    fc.asyncProperty(fc.array(action, { minLength: 10, maxLength: 40 }), async (actions) => {
      vi.setSystemTime(NOW);
      const w = world(NOW - 20 * HOUR);
      // Each change is given the time that the settings allow it to take; before that, the old state is right too.
      const change = (edit, takes) => {
        if (w.isDown) return;
        edit();
        pass(takes);
        versions.push(new Map(w.data));
      };
      const versions = [new Map(w.data)];
      for (const step of actions) {
        if (step.wait) pass(step.wait);
        if ('isDown' in step) w.isDown = step.isDown;
        if (step.restart) w.restart();
        if (step.deliver)
          change(() => [1, 2, 3].map(() => w.data.set(Math.max(...w.data.keys()) + HOUR, Date.now())), 61_000);
        if ('correct' in step) {
          const time = NOW - (21 + step.correct) * HOUR;
          change(() => (step.remove ? w.data.delete(time) : w.data.set(time, Date.now())), DAY + 1);
        }
        if (!step.read) continue;
        const reads = Promise.allSettled(step.read.map(([start, end]) => w.read(start, end)));
        if (step.purge === 0) await w.store.purge();
        for (const [index, read] of (await reads).entries()) {
          const [start, end] = step.read[index];
          if (read.status === 'rejected') {
            expect([w.isDown, read.reason.status]).toEqual([true, 502]);
            seen.failed++;
          } else if (read.value.stale) {
            expect(w.isDown).toBe(true);
            const got = new Map(pairs(read.value.value.columns));
            for (const [time] of versions.flatMap((version) => within(version, { start, end }))) {
              expect(versions.map((version) => version.get(time))).toContainEqual(got.get(time));
            }
            seen.stale++;
          } else {
            expect(pairs(read.value.value.columns)).toEqual(within(w.data, { start, end }));
            seen[read.value.fetched ? 'fresh' : 'stored']++;
          }
        }
      }
    }),
    { numRuns: 150 },
  );
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(20);
});

test('chunks hold exactly what was last written to each window', () => {
  const write = fc.record({ start: fc.nat(60_000), length: fc.nat(40_000), step: fc.constantFrom(1, 2, 977, 1e9) });
  fc.assert(
    fc.property(fc.array(write, { maxLength: 6 }), fc.nat(50_000), fc.nat(50_000), (writes, from, span) => {
      const table = new ChunkTable(durableStorage().sql);
      table.reset();
      const model = new Float64Array(100_001);
      for (const [index, { start, length, step }] of writes.entries()) {
        const times = Float64Array.from({ length: Math.floor(length / step) }, (_, i) => start + i * step);
        table.replace({ start, end: start + length }, { times, values: times.map(() => index + 1) });
        model.fill(0, start, start + length + 1);
        for (const time of times) model[time] = index + 1;
      }
      const { times, values } = table.read({ start: from, end: from + span }, 1e6);
      const wanted = [...model.keys()].filter((time) => model[time] && time >= from && time <= from + span);
      expect(times.join()).toBe(wanted.join());
      expect(values.join()).toBe(wanted.map((time) => model[time]).join());
    }),
    { numRuns: 40 },
  );
});

test('only the gaps are fetched, once for all who ask at the same time', async () => {
  const w = world();
  await w.read(NOW - 5 * DAY, NOW - 4 * DAY);
  await w.read(NOW - 2 * DAY, NOW - DAY);
  w.asked.length = 0;
  await Promise.all(Array.from({ length: 50 }, () => w.read(NOW - 5 * DAY, NOW - DAY)));
  expect(w.asked).toEqual([{ start: NOW - 4 * DAY + 1, end: NOW - 2 * DAY - 1 }]);
});

test('a window that ends now is covered a moment later, and then only its tail is fetched again', async () => {
  const w = world();
  await w.read(NOW - DAY, NOW);
  pass(30_000);
  expect((await w.read(Date.now() - DAY, Date.now())).fetched).toBe(false);
  pass(31_000);
  await w.read(Date.now() - DAY, Date.now());
  expect(w.asked.map(({ start }) => start)).toEqual([NOW - DAY, NOW - 2 * HOUR]);
});

test('a series that is refreshed every minute keeps few ranges and rows', async () => {
  const w = world();
  for (let minute = 0; minute < 300; minute++) {
    w.data.set(Date.now(), minute);
    await w.read(NOW - DAY, Date.now());
    pass(61_000);
  }
  expect(w.storage.kv.get('state').ranges.length).toBeLessThan(10);
  expect(w.storage.sql.exec('SELECT last FROM chunks')).toHaveLength(1);
});

test('values in two units are never joined', async () => {
  const w = world();
  w.uom = ({ start, end }) => {
    if (start < NOW - 3 * DAY && end > NOW - 3 * DAY) throw new WeirError(502, 'UnitChanged', 'two units');
    return start < NOW - 3 * DAY ? 'cm' : 'm';
  };
  expect((await w.read(NOW - 5 * DAY, NOW - 3 * DAY)).value.uom).toBe('cm');
  await expect(w.read(NOW - 5 * DAY, NOW - DAY)).rejects.toThrow('two units');
});

test.each([
  ['a purge of the service', (w) => Object.assign(w.request, { purgedAt: Date.now() + 1 })],
  ['other settings', (w) => Object.assign(w, { fingerprint: 'b' })],
  ['an unknown format', (w) => w.storage.kv.put('state', { ...w.storage.kv.get('state'), format: 99 })],
])('%s empties the store', async (_, change) => {
  const w = world();
  await w.read(NOW - 5 * DAY, NOW - 4 * DAY);
  change(w);
  w.restart();
  w.isDown = true;
  await expect(w.read(NOW - 5 * DAY, NOW - 4 * DAY)).rejects.toThrow('down');
});

test('an unused series is deleted, and a used one is not', async () => {
  const w = world();
  await w.read(NOW - DAY, NOW);
  pass(20 * DAY);
  await w.read(NOW - DAY, NOW);
  pass(20 * DAY);
  await w.store.alarm();
  expect([w.storage.isEmpty(), w.storage.alarm]).toEqual([false, NOW + 50 * DAY]);
  pass(10 * DAY);
  await w.store.alarm();
  expect(w.storage.isEmpty()).toBe(true);
});

test('more values than the limit are refused', () =>
  expect(world(NOW, 24).read(NOW - DAY, NOW)).rejects.toMatchObject({ status: 400, code: 'TooManyValues' }));

test('neighbours lie strictly outside the window, and are found across a long silence', async () => {
  const w = world(NOW - 100 * DAY);
  w.request.series.lastValue = { timestamp: NOW - 100 * DAY, value: 0 };
  const around = async (start, end) => (await findNeighbours(w.store, w.request, { start, end })).value;
  expect(await around(NOW - 101 * DAY, NOW - 100 * DAY - 2 * HOUR)).toEqual({
    before: { timestamp: NOW - 101 * DAY - HOUR, value: 25 },
    after: { timestamp: NOW - 100 * DAY - HOUR, value: 1 },
  });
  expect(await around(NOW - DAY, NOW)).toEqual({ before: { timestamp: NOW - 100 * DAY, value: 0 }, after: undefined });
});

test('a neighbour that cannot be fetched marks the answer as stale', async () => {
  const w = world();
  w.isDown = true;
  const found = await findNeighbours(w.store, w.request, { start: NOW - 3 * DAY, end: NOW - 2 * DAY });
  expect(found).toEqual({ value: {}, freshUntil: 0, fetched: true, stale: 'down' });
});

test("the catalogue's own first value is not kept, so that it cannot undo a later harvest", async () => {
  const lastValue = { timestamp: NOW, value: 2 };
  const source = { ends: async ({ series }) => ({ firstValue: series.firstValue, lastValue }) };
  const sourceOf = () => ({ source, fingerprint: 'a' });
  const store = new SeriesStore(durableStorage(), { sourceOf, cache, maxValues: 10 });
  const series = { firstValue: { timestamp: NOW - DAY, value: 1 } };
  expect((await store.ends({ ...world().request, series })).value).toEqual({ lastValue });
});

test('a value dated in the future does not hide a late batch', async () => {
  const w = world(NOW - 5 * DAY);
  w.data.set(NOW + HOUR, 1);
  w.request.series.lastValue = { timestamp: NOW + HOUR, value: 1 };
  await w.read(NOW - 7 * DAY, NOW);
  w.data.set(NOW - 4 * DAY, 7);
  pass(61_000);
  expect(pairs((await w.read(NOW - 7 * DAY, NOW)).value.columns).at(-1)).toEqual([NOW - 4 * DAY, 7]);
});

test('scattered windows leave a list of ranges that fits its row, and still give their values', async () => {
  const { read, storage, data } = world();
  const start = NOW - 9 * DAY;
  for (let count = 0; count < 600; count++) await read(start + count * MINUTE, start + count * MINUTE + 1);
  expect(storage.kv.get('state').ranges).toHaveLength(500);
  expect(pairs((await read(start, start + DAY)).value.columns)).toEqual(within(data, { start, end: start + DAY }));
});

test('the parts of a window hold its values, and one that has changed since is refused', () => {
  const table = new ChunkTable(durableStorage().sql);
  table.reset();
  const all = Array.from({ length: 50_000 }, (_, index) => [2 * index, index]);
  table.replace({ start: 0, end: 100_000 }, columnsOf(all));
  for (const [start, end] of [
    [0, 100_000],
    [3, 70_001],
    [32_766, 32_768],
    [32_767, 65_535],
    [5, 5],
  ]) {
    const { counts, read } = table.parts({ start, end });
    expect(counts.flatMap((_, index) => pairs(read(index))).join()).toBe(within(all, { start, end }).join());
    expect(counts).not.toContain(0);
  }
  const { read } = table.parts({ start: 0, end: 100_000 });
  table.replace({ start: 40_001, end: 40_001 }, columnsOf([[40_001, 7]]));
  expect(read(0).times).toHaveLength(16_384);
  expect(() => read(1)).toThrow(/changed/);
});

test('values past half their age are given at once, and checked behind', async () => {
  const w = world();
  w.request.series.lastValue = { timestamp: NOW, value: 0 };
  const window = [NOW - 5 * DAY, NOW - 4 * DAY];
  await w.read(...window);
  pass(11 * HOUR);
  await w.read(...window);
  expect(w.asked).toHaveLength(1);
  pass(2 * HOUR);
  w.data.set(NOW - 4 * DAY, -1);
  const lastOf = async () => w.read(...window).then(({ value, fetched }) => [value.columns.values.at(-1), fetched]);
  expect(await lastOf()).toEqual([96, false]);
  await new Promise(setImmediate);
  pass(11.5 * HOUR);
  expect([await lastOf(), w.asked.length]).toEqual([[-1, false], 2]);
});

test('the pieces that a source hands over before it fails are kept, and so is what it has learnt', async () => {
  const asked = [];
  const source = {
    async values({ window, keep, memory }) {
      asked.push([window.start, memory.known]);
      if (memory.known) return { columns: columnsOf([[window.end, 2]]) };
      keep({ start: window.start, end: 999 }, { columns: columnsOf([[5, 1]]) });
      memory.remember({ longest: 1000 });
      throw new WeirError(504, 'UpstreamTimeout', 'slow');
    },
  };
  const storage = durableStorage();
  const dependencies = { sourceOf: () => ({ source, fingerprint: 'a' }), cache, maxValues: 10 };
  const read = () => new SeriesStore(storage, dependencies).values(world().request, { start: 0, end: 2000 });
  await expect(read()).rejects.toThrow('slow');
  expect(pairs((await read()).value.columns)).toEqual([
    [5, 1],
    [2000, 2],
  ]);
  expect(asked).toEqual([
    [0, undefined],
    [1000, { longest: 1000 }],
  ]);
});
