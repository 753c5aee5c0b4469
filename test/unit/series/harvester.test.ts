import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { WeirError } from '../../../src/model/error.ts';
import { CatalogueCache } from '../../../src/series/catalogue-cache.ts';
import { CatalogueHarvester } from '../../../src/series/harvest/harvester.ts';
import { nextHarvestAt } from '../../../src/series/harvest/schedule.ts';
import { decodeSeries } from '../../../src/series/harvest/snapshot.ts';
import { stableId } from '../../../src/series/ids.ts';
import { TextTable } from '../../../src/storage/texts.ts';
import { durableStorage } from '../../support/durable-storage.ts';

const cache = { metadataSeconds: 3600, harvestWaitSeconds: 0 };
const seriesAt = (station, more = {}) => ({
  offering: { identifier: `off/${station}` },
  procedure: { identifier: `urn:x:sensor:${station}` },
  phenomenon: { identifier: 'level', label: 'Level' },
  feature: { identifier: station },
  ...more,
});

beforeEach(() => {
  vi.useFakeTimers({ now: Date.UTC(2026, 0), toFake: ['Date'] });
  for (const method of ['log', 'warn']) vi.spyOn(console, method).mockImplementation(() => {});
});
afterEach(() => vi.useRealTimers());

function world(catalogue) {
  const records = new Map();
  const w = {
    catalogue,
    writes: [],
    isKvBroken: false,
    storage: durableStorage(),
    harvester: undefined,
    restart() {
      w.harvester = new CatalogueHarvester(w.storage, { sourceFor: () => registered, metadata, cache });
    },
    async alarm() {
      w.storage.alarm = undefined;
      await w.harvester.alarm();
    },
    async harvest() {
      vi.setSystemTime(Date.now() + 3_600_001);
      await w.harvester.refresh('s', false);
      while (w.storage.alarm) await w.alarm();
      return w.harvester.state('s');
    },
    /** What a new isolate sees. */
    async service(changed = {}) {
      const copy = new CatalogueCache(
        { ...registered, ...changed },
        { harvester: () => w.harvester, metadata, cache, background() {} },
      );
      await copy.ready(true);
      return copy.service ?? copy.error;
    },
  };
  const registered = { fingerprint: 'f', source: { id: 's', catalogue: async (harvest) => w.catalogue(harvest) } };
  const metadata = {
    async put(key, value, options) {
      if (w.isKvBroken) throw new Error('KV PUT failed: 429');
      w.writes.push(key);
      records.set(key, { value, metadata: options.metadata });
    },
    getWithMetadata: async (key) => records.get(key) ?? { value: null, metadata: null },
  };
  w.restart();
  return w;
}

test('ids follow a recipe that must never change', async () => {
  const w = world(() => ({ series: [seriesAt('mühle')] }));
  await w.harvest();
  const [series] = (await w.service()).series;
  // printf '["s","off/mühle","urn:x:sensor:mühle","level","mühle"]' | sha256sum
  expect(series.id).toBe('ts_8731dcec8de88781');
  expect(series.station.id).toBe(stableId('sta', 's', 'mühle'));
  expect(series.procedure.label).toBe('mühle');
});

test('a long harvest is spread over alarms, and a restart repeats no finished step', async () => {
  const done = [];
  const read = async (n) => done.push(n) && seriesAt(`g${n}`);
  const w = world(async ({ step }) => ({
    series: await Promise.all(Array.from({ length: 70 }, (_, n) => step(`step ${n}`, () => read(n)))),
  }));
  await w.harvester.refresh('s', false);
  await w.alarm();
  expect(done).toHaveLength(20);
  expect(await w.service()).toMatchObject({ status: 503, details: { retryAfterSeconds: 5 } });
  w.restart();
  while (w.storage.alarm) await w.alarm();
  expect(done).toHaveLength(70);
  expect((await w.service()).series).toHaveLength(70);
});

test('a harvest that finds nothing new writes nothing, and new values rewrite only the ends', async () => {
  const w = world(() => ({ series: [seriesAt('a'), seriesAt('b')] }));
  await w.harvest();
  expect(w.writes.splice(0)).toEqual(['catalogue:s', 'catalogue-ends:s']);
  w.catalogue = () => ({ series: [seriesAt('b'), seriesAt('a')] });
  await w.harvest();
  expect(w.writes).toEqual([]);
  w.catalogue = () => ({ series: [seriesAt('a'), seriesAt('b', { lastValue: { timestamp: 1, value: 2 } })] });
  await w.harvest();
  expect(w.writes).toEqual(['catalogue-ends:s']);
  const found = (await w.service()).series.find(({ feature }) => feature.identifier === 'b');
  expect(found.lastValue).toEqual({ timestamp: 1, value: 2 });
});

test.each([
  ['fails', () => Promise.reject(new WeirError(502, 'UpstreamUnreachable', 'down'))],
  ['comes back empty', () => ({ series: [] })],
])('a harvest that %s does not replace a good one', async (_, bad) => {
  const w = world(() => ({ series: [seriesAt('a')] }));
  await w.harvest();
  w.catalogue = bad;
  expect((await w.harvest()).failure.error.status).toBe(502);
  expect((await w.service()).series).toHaveLength(1);
});

test('an offering that is skipped keeps its series; one that is gone does not', async () => {
  const w = world(() => ({ series: ['a', 'b', 'c'].map((name) => seriesAt(name)) }));
  await w.harvest();
  w.catalogue = () => ({ series: [seriesAt('a')], skipped: [{ offering: 'off/b', reason: 'refused' }] });
  await w.harvest();
  expect((await w.service()).series.map(({ feature }) => feature.identifier).sort()).toEqual(['a', 'b']);
});

test('while KV refuses writes the catalogue comes from the harvester, and KV catches up later', async () => {
  const w = world(() => ({ series: [seriesAt('a')] }));
  w.isKvBroken = true;
  await w.harvest();
  expect((await w.service()).series).toHaveLength(1);
  w.isKvBroken = false;
  await w.harvest();
  expect(w.writes).toEqual(['catalogue:s', 'catalogue-ends:s']);
});

test('a text longer than a row comes back whole, wherever its pairs of surrogates fall', () => {
  const table = new TextTable(durableStorage().sql, 't');
  for (const text of ['', '😀'.repeat(600_000), `x${'😀'.repeat(600_000)}`]) {
    table.put('a', text);
    expect(table.get('a') === text).toBe(true);
  }
});

test.each([
  [2, 5],
  [100, 25],
])('after a day of harvests that fail in step %i, the next is due in %i s', async (steps, seconds) => {
  const w = world(() => ({ series: [seriesAt('a')] }));
  await w.harvest();
  w.catalogue = async ({ step }) => {
    for (let count = 0; count < steps; count++) await step(String(count), async () => count);
    throw new WeirError(502, 'UpstreamUnreachable', 'Down.');
  };
  for (let hour = 0; hour < 24; hour++) await w.harvest();
  const isDueAfter = async (milliseconds) => {
    vi.setSystemTime(Date.now() + milliseconds);
    return (await w.harvester.refresh('s', false)).runningSince !== undefined;
  };
  expect([await isDueAfter(seconds * 1000 - 1), await isDueAfter(1)]).toEqual([false, true]);
});

test('a harvest that the platform ends twice counts as failed, and the next waits ever longer', async () => {
  const w = world(() => new Promise(() => {}));
  const pauses = [];
  for (let harvest = 0; harvest < 3; harvest++) {
    await w.harvester.refresh('s', false);
    for (let attempt = 0; attempt < 2; attempt++) {
      void w.alarm();
      await new Promise(setImmediate);
      w.restart();
    }
    await w.alarm();
    const state = w.harvester.state('s');
    expect([state.runningSince, state.failure.error.code]).toEqual([undefined, 'HarvestEnded']);
    pauses.push((nextHarvestAt(state, cache) - Date.now()) / 1000);
    vi.setSystemTime(nextHarvestAt(state, cache));
  }
  expect(pauses).toEqual([60, 60, 120]);
});

test('a new Worker does not take the catalogue of a harvester that still has the old settings', async () => {
  const w = world(() => ({ series: [seriesAt('a')] }));
  await w.harvest();
  expect(await w.service({ fingerprint: 'new' })).toMatchObject({ status: 503, code: 'CatalogueNotReady' });
});

test('single series are found in a snapshot of several runs of rows', async () => {
  const lastValue = (n) => ({ timestamp: n, value: n });
  const all = Array.from({ length: 2500 }, (_, n) => seriesAt(`g${n}`, { lastValue: lastValue(n) }));
  const w = world(() => ({ series: all }));
  await w.harvest();
  const index = w.harvester.index('s');
  for (const series of (await w.service()).series) {
    const { structure, progress } = index.find(series.id);
    expect(decodeSeries(structure, progress)).toEqual([all[series.lastValue.value]]);
  }
  expect(['ts_0', 'ts_8000000000000000', 'ts_g', ''].map((id) => index.find(id))).toEqual(Array(4).fill(undefined));
});

test('a catalogue in format 2 is not served, and the next harvest gets its series without their values', async () => {
  const series = seriesAt('a', { uom: '168', lastValue: { timestamp: 1, value: -9999 } });
  const w = world(() => ({ series: [series], profile: { version: '1.0.0' } }));
  const state = await w.harvest();
  w.storage.kv.put('state', { ...state, format: 2, fingerprint: 'as that release made it' });
  expect(w.harvester.state('s').good).toBeUndefined();
  const seen = [];
  w.catalogue = ({ previous, previousProfile }) => seen.push([previous, previousProfile]) && { series: previous };
  await w.harvest();
  expect(seen).toEqual([[[seriesAt('a')], { version: '1.0.0' }]]);
});
