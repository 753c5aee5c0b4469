import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { valuesOf } from '../../../demo/data/dataset.ts';
import { liveDataset } from '../../../demo/data/live.ts';
import { DAY, HOUR } from '../../../src/model/durations.ts';
import { startGateway } from '../../support/gateway.ts';
import { connectionReset, startWatchedDemo } from '../../support/watched-demo.ts';

const SOON = { timeout: 30_000, interval: 200 };
const iso = (time) => new Date(time).toISOString();

/** Gauges with a value every hour, the last of them between one and two hours ago. */
async function start(series, sos, settings, options) {
  const now = Date.now() - HOUR;
  const dataset = liveDataset({ series, step: HOUR }, () => now);
  const last = Math.floor(now / HOUR) * HOUR;
  for (const each of dataset.series) each.holdBack();
  if (options?.hasSilentGauge) dataset.series[0].holdBack({ start: last - 5 * HOUR });
  const demo = await startWatchedDemo({ dataset });
  const gateway = await startGateway({ sos: [{ id: 's', url: `${demo.url}/sos`, ...sos }], ...settings }, options);
  const list = await gateway.json('/api/v1/timeseries?expanded=true');
  const idOf = ({ station }) =>
    list.find((each) => each.station.properties.label === (station.label.en ?? station.label)).id;
  const window = (milliseconds) => ({ start: last - milliseconds, end: last + 3 * HOUR });
  return {
    demo,
    gateway,
    list,
    last,
    gauges: dataset.series,
    item: (gauge) => `/api/v1/timeseries/${idOf(gauge)}`,
    data: (gauge, span) =>
      `/api/v1/timeseries/${idOf(gauge)}/getData?timespan=${iso(window(span).start)}/${iso(window(span).end)}`,
    truth: (gauge, span) => [...valuesOf(gauge, window(span))].map(([timestamp, value]) => ({ timestamp, value })),
    following: async () => (await gateway.json('/health')).upstreams[0].following,
    stop: () => Promise.all([gateway.stop(), demo.stop()]),
  };
}

describe('with rounds that are far apart', () => {
  let scene;
  const cache = { recentSeconds: 3000, patienceSeconds: 30 };
  beforeAll(async () => {
    scene = await start(120, { follow: 'all', followRequests: 30 }, { cache }, { fronts: 7, isMetered: true });
    await vi.waitUntil(async () => (await scene.following()).lastRound, SOON);
  });
  afterAll(() => scene.stop());

  test('every series has its unit and last value after the first harvest', () =>
    expect(scene.list.filter(({ uom, lastValue }) => uom && lastValue?.timestamp === scene.last)).toHaveLength(120));

  test("a gauge's first visitor and a map cause no request, though every object has slept", async () => {
    const { gateway, demo, gauges, item, data, truth } = scene;
    await gateway.evictObjects();
    demo.asked.length = 0;
    const front = gateway.newFront();
    expect((await front.json(item(gauges[5]))).lastValue).toEqual(truth(gauges[5], DAY).at(-1));
    expect((await front.json(data(gauges[5], 7 * DAY))).values).toEqual(truth(gauges[5], 7 * DAY));
    const map = await front.request('/api/v1/timeseries?force_latest_values=true');
    expect([map.headers.get('Weir-Latest-Values'), map.headers.get('Weir-Stale')]).toEqual(['120/120', null]);
    expect(demo.asked).toEqual([]);
  });

  test.each([
    ['a month of stored values', ({ data, gauges }) => data(gauges[1], 20 * DAY), 1],
    ['the same, expanded', ({ data, gauges }) => `${data(gauges[1], 20 * DAY)}&expanded=true`, 2],
    ['an item', ({ item, gauges }) => item(gauges[2]), 1],
    ['a list', () => '/api/v1/stations', 1],
  ])('a new isolate gives %s in few trips to storage', async (name, pathOf, most) => {
    const { gateway } = scene;
    await gateway.json(pathOf(scene));
    const trips = await gateway.newFront().trips(pathOf(scene));
    expect(trips).toHaveLength(most);
    expect(trips.flat().includes('KV')).toBe(name === 'a list');
  });

  test("a new isolate's first list may be cached", async () => {
    const response = await scene.gateway.newFront().request('/api/v1/stations');
    expect(Number(/max-age=(\d+)/.exec(response.headers.get('Cache-Control'))[1])).toBeGreaterThan(30);
  });
});

describe('with a round every second', () => {
  let scene;
  beforeAll(async () => {
    scene = await start(12, {}, { cache: { recentSeconds: 1, patienceSeconds: 0.3 } }, { hasSilentGauge: true });
  });
  afterEach(() => {
    scene.demo.fault = undefined;
  });
  afterAll(() => scene.stop());
  /** The values, once they are not stale. */
  const current = async (path) => {
    const response = await scene.gateway.request(path);
    return response.headers.has('Weir-Stale') ? undefined : (await response.json()).values;
  };

  const roundAfter = (time) => vi.waitUntil(async () => (await scene.following()).lastRound?.at > iso(time), SOON);

  test('nothing is asked while nobody reads', async () => {
    scene.demo.asked.length = 0;
    await sleep(2500);
    expect([scene.demo.asked, (await scene.following()).series]).toEqual([[], 0]);
  });

  test('a late batch and a correction arrive without anyone asking', async () => {
    const { gateway, gauges, data, truth, last, demo } = scene;
    const gauge = gauges[0];
    expect((await gateway.json(data(gauge, DAY))).values).toHaveLength(19);
    gauge.holdBack({ start: last + 1 });
    gauge.correct(last, -1);
    // The first answer may be cached for a second.
    await roundAfter(Date.now() + 1000);
    // Whatever is served now was fetched before.
    demo.fault = connectionReset;
    await gateway.evictObjects();
    const { values } = await gateway.json(data(gauge, DAY));
    expect([values, values.length, values.at(-1).value]).toEqual([truth(gauge, DAY), 25, -1]);
  });

  test('while the SOS hangs a gauge is served as stale, and /health says that following is behind', async () => {
    const { gateway, gauges, data, item, truth, demo, following } = scene;
    const path = data(gauges[1], DAY);
    await expect.poll(() => current(path), SOON).toEqual(truth(gauges[1], DAY));
    await roundAfter(Date.now());
    const hang = Promise.withResolvers();
    onTestFinished(hang.resolve);
    demo.fault = (_, answer) => hang.promise.then(answer);
    await expect.poll(async () => (await following()).behind, SOON).toBe(2);
    expect((await gateway.json('/health')).status).toBe('degraded');
    const [values, itemResponse] = [await gateway.request(path), await gateway.request(item(gauges[1]))];
    expect([values.headers.get('Weir-Stale'), itemResponse.headers.get('Weir-Stale')]).toEqual(['values', 'values']);
    expect((await values.json()).values).toEqual(truth(gauges[1], DAY));
    hang.resolve();
    await expect.poll(() => current(path), SOON).toEqual(truth(gauges[1], DAY));
  });
});

test('without following, stored values wait a moment, and a window that is partly stored waits for all of it', async () => {
  const scene = await start(1, { follow: 'none' }, { cache: { recentSeconds: 0.2, patienceSeconds: 0.2 } });
  onTestFinished(scene.stop);
  const { gateway, demo, data, truth, last } = scene;
  const [gauge] = scene.gauges;
  const before = (await gateway.json(data(gauge, DAY))).values;
  await sleep(300);
  gauge.correct(last, -1);
  const hang = Promise.withResolvers();
  demo.fault = (_, answer) => hang.promise.then(answer);
  const longer = gateway.request(data(gauge, 2 * DAY));
  const stale = await gateway.request(data(gauge, DAY));
  expect([stale.headers.get('Weir-Stale'), (await stale.json()).values]).toEqual(['values', before]);
  hang.resolve();
  expect((await (await longer).json()).values).toEqual(truth(gauge, 2 * DAY));
});

test("a new isolate's first list says that the catalogue is stale", async () => {
  const scene = await start(2, {}, { cache: { metadataSeconds: 0.5 } }, { fronts: 2 });
  onTestFinished(scene.stop);
  const staleness = async (front) => (await front.request('/api/v1/stations')).headers.get('Weir-Stale');
  scene.demo.fault = connectionReset;
  await expect.poll(() => staleness(scene.gateway), SOON).toBe('catalogue');
  expect(await staleness(scene.gateway.newFront())).toBe('catalogue');
});
