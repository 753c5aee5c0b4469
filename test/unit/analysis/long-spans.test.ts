import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { aggregate, STATISTICS } from '../../../src/analysis/aggregate.ts';
import { INTERVALS } from '../../../src/analysis/calendar.ts';
import { countedIn } from '../../../src/analysis/counted.ts';
import { someFlagged } from '../../../src/analysis/flags.ts';
import { minmax } from '../../../src/analysis/minmax.ts';
import { summarise } from '../../../src/analysis/statistics.ts';
import { ColumnsBuilder, clipColumns } from '../../../src/model/columns.ts';
import { tooManyValues, WeirError } from '../../../src/model/error.ts';
import { packColumns } from '../../../src/model/packed-columns.ts';
import { LongReads } from '../../../src/series/store/long-reads.ts';
import { SeriesStore } from '../../../src/series/store/value-store.ts';
import { withPeriods } from '../../../src/series/value-settings.ts';
import { durableStorage } from '../../support/durable-storage.ts';
import { seeded } from './points.ts';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const START = Date.UTC(2020, 0, 1);
const ALL = { start: START - 400 * DAY, end: START + 900 * DAY };
const PLAIN = { period: undefined, isDirection: false };
const DAILY = { statistic: 'max', interval: 'byDay', timeZone: 'UTC' };

beforeEach(() => void vi.spyOn(console, 'warn').mockImplementation(() => {}));

/** About 420 days of a value every five minutes, with gaps, missing values and flags. */
function measured(span = 0) {
  const random = seeded(7);
  const builder = new ColumnsBuilder();
  for (let time = START; builder.length < 120_000; time += random() < 0.00005 ? 3 * DAY : 5 * MINUTE) {
    const dice = random();
    const note =
      dice < 0.001
        ? { quality: 'suspect' }
        : dice < 0.002
          ? { detectionLimit: { flag: -1, detectionLimit: 1 } }
          : undefined;
    builder.push(time, dice > 0.98 || note?.detectionLimit ? NaN : Math.floor(random() * 36_000) / 100, span, note);
  }
  return builder.build();
}

function world(columns, more = {}) {
  const cache = {
    recentSeconds: 600,
    recentSpanSeconds: 7200,
    historySeconds: 86_400,
    unusedSeconds: 1e6,
    patienceSeconds: 60,
    ...more,
  };
  const state = { columns, asked: [], before: async (_window) => {}, uom: (_window) => 'm' };
  const source = {
    async values({ window }) {
      state.asked.push(window);
      await state.before(window);
      return { columns: clipColumns(state.columns, window), uom: state.uom(window) };
    },
  };
  const store = new SeriesStore(durableStorage(), {
    sourceOf: () => ({ source, fingerprint: 'a' }),
    cache,
    maxValues: 1e6,
  });
  const series = { extent: { start: START, end: columns.times.at(-1) } };
  const request = { serviceId: 's', series, profile: null, purgedAt: 0, patienceMilliseconds: 0 };
  const reads = new LongReads(store, cache);
  const stored = (asked) => reads.read(request, { window: ALL, byPeriod: true, settings: PLAIN, ...asked });
  return Object.assign(state, { store, request, stored, read: async (asked) => (await stored(asked)).value.condensed });
}

/** Compared as bytes, which is far quicker than value by value. */
const bytes = (columns) =>
  Buffer.concat(
    [packColumns(columns), columns.counts?.buffer, columns.missing?.buffer, columns.flags?.buffer].flatMap((buffer) =>
      buffer ? Buffer.from(buffer) : [],
    ),
  ).toString('base64');

test.each([
  ['instants', 0, PLAIN],
  ['periods', -5 * MINUTE, PLAIN],
  ['directions over configured periods', 0, { period: { length: 'PT5M', timestamp: 'start' }, isDirection: true }],
])('summaries of %s give what the values give', async (_name, span, settings) => {
  const { read, columns } = world(measured(span));
  const all = withPeriods(columns, settings.period);
  const minutes = (from, to) => fc.integer({ min: from * 1440, max: to * 1440 }).map((count) => START + count * MINUTE);
  const scene = fc.record({
    window: fc.record({ start: minutes(-10, 40), end: minutes(390, 500) }),
    aggregation: fc.record({
      statistic: fc.constantFrom(...STATISTICS),
      interval: fc.constantFrom(...INTERVALS),
      timeZone: fc.constantFrom('UTC', 'Europe/Berlin', 'Asia/Kathmandu'),
    }),
    threshold: fc.constantFrom(1, 3, 50, 1000, 30_000),
    hasRecent: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(scene, async ({ hasRecent, ...asked }) => {
      const start = asked.window.end - DAY;
      const recent = hasRecent ? { start, columns: clipColumns(all, { start, end: Infinity }) } : undefined;
      const got = await read({ ...asked, settings, recent, wantsFigures: true });
      const counted = countedIn(all, asked.window);
      const aggregates = aggregate(counted, { ...asked.aggregation, isDirection: settings.isDirection });
      expect(bytes(got.aggregates) === bytes(aggregates)).toBe(true);
      expect(bytes(got.extremes) === bytes(minmax(counted, asked.threshold))).toBe(true);
      const { count, mean } = summarise(counted.values);
      expect(got.figures).toMatchObject(settings.isDirection ? { count } : { count, mean });
    }),
    { seed: 17, numRuns: 15, endOnFailure: true },
  );
});

test('flagged values come from summaries too, and few values are left to be read as they are', async () => {
  const { read, columns } = world(measured());
  const { flagged } = await read({ wantsFlagged: true });
  expect([...flagged.times]).toEqual(expect.arrayContaining([...someFlagged(columns, DAY).times]));
  expect(await read({ threshold: 10, window: { start: ALL.start, end: START + 30 * DAY } })).toBeUndefined();
});

test('a corrected value replaces the summary that held the old one', async () => {
  const { read, columns, store, request } = world(measured());
  const peak = async () => Math.max(...(await read({ aggregation: DAILY })).aggregates.values.filter(Number.isFinite));
  expect(await peak()).toBeLessThan(360);
  columns.values[50_000] = 999;
  await store.fetch(request, { start: columns.times[50_000], end: columns.times[50_000] });
  expect(await peak()).toBe(999);
});

test('a slow first read is 503 with its progress, goes on, and fetches nothing twice', async () => {
  const scene = world(measured(), { patienceSeconds: 0.01 });
  const gate = Promise.withResolvers();
  scene.before = () => scene.asked.length > 2 && gate.promise;
  await vi.waitFor(async () => {
    const error = await scene.read({ threshold: 10 }).catch((thrown) => thrown);
    expect(error).toMatchObject({ status: 503, code: 'StillReading', details: { retryAfterSeconds: 2 } });
    expect(scene.asked).toHaveLength(3);
    expect(error.details.done).toBeCloseTo(0.36, 1);
  }, 10_000);
  gate.resolve();
  await vi.waitFor(() => expect(scene.asked.at(-1).start).toBe(ALL.start), 10_000);
  const { extremes } = await vi.waitFor(() => scene.read({ threshold: 10 }), 10_000);
  expect(bytes(extremes)).toBe(bytes(minmax(scene.columns, 10)));
  expect(scene.asked.slice(1).map(({ end }) => end + 1)).toEqual(scene.asked.slice(0, -1).map(({ start }) => start));
});

test('a failure after the client has gone reaches its next request, and never a part of the span', async () => {
  const scene = world(measured(), { patienceSeconds: 0 });
  const gate = Promise.withResolvers();
  scene.before = () => scene.asked.length === 2 && gate.promise;
  await vi.waitFor(async () => {
    await expect(scene.read({ threshold: 10 })).rejects.toMatchObject({ code: 'StillReading' });
    expect(scene.asked).toHaveLength(2);
  }, 10_000);
  gate.reject(new WeirError(504, 'UpstreamTimeout', 'silent'));
  await new Promise((resolve) => setTimeout(resolve, 10));
  await expect(scene.read({ threshold: 10 })).rejects.toMatchObject({ status: 504 });
  expect((await vi.waitFor(() => scene.read({ threshold: 10 }), 10_000)).extremes.times[0]).toBe(START);
});

test('slices shrink for a series that is too dense for them', async () => {
  const scene = world(measured());
  scene.before = async (window) => {
    if (clipColumns(scene.columns, window).times.length > 8000) throw tooManyValues(8000);
  };
  expect((await scene.read({ wantsFigures: true })).figures.count).toBe(summarise(scene.columns.values).count);
});

test('a change of unit within the span is an error', async () => {
  const scene = world(measured());
  scene.uom = ({ start }) => (start < START + 200 * DAY ? 'cm' : 'm');
  await expect(scene.read({ threshold: 10 })).rejects.toMatchObject({ status: 502, code: 'UnitChanged' });
});

test('expired values are given as stale while the server is down', async () => {
  const scene = world(measured(), { historySeconds: 0 });
  await scene.read({ threshold: 10 });
  scene.before = () => Promise.reject(new WeirError(502, 'UpstreamUnreachable', 'down'));
  expect(await scene.stored({ threshold: 10 })).toMatchObject({ stale: expect.any(String), value: { condensed: {} } });
});
