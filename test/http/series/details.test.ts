import { afterAll, beforeAll, expect, test } from 'vitest';
import { ammonium, dailyRainfall, monitoring, waterTemperature } from '../../../demo/data/monitoring.ts';
import { startGateway } from '../../support/gateway.ts';
import { documentedClient } from '../../support/openapi.ts';
import { pdfLines } from '../../support/pdf-text.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const MARCH = Date.UTC(2025, 2);
const MONTH = { from: '2025-03', to: '2025-03' };
const times = (count, first, step) => Array.from({ length: count }, (_, index) => first + index * step);

let demo;
let gateway;
let client;
let ids;
beforeAll(async () => {
  demo = await startWatchedDemo({ dataset: monitoring });
  gateway = await startGateway({ sos: [{ id: 's', url: `${demo.url}/sos` }] });
  ids = Object.fromEntries(
    (await gateway.json('/api/v1/timeseries')).map(({ id, label }) => [label.split('@')[0], id]),
  );
  client = documentedClient(gateway, await gateway.json('/openapi.json'));
});
afterAll(() => Promise.all([gateway?.stop(), demo?.stop()]));

/** Each request and answer is held against the OpenAPI document. */
const values = async (name, query) =>
  (await client.call('getTimeseriesData', { path: { id: ids[name] }, query })).json.values;
const file = (name, suffix, query) =>
  gateway.request(`/api/v1/timeseries/${ids[name]}/getData${suffix}?${new URLSearchParams(query)}`);

test("a month's rain is that of its days, which the server stamps with their ends", async () => {
  const tenths = times(31, MARCH + DAY, DAY).reduce((sum, end) => sum + Math.round(dailyRainfall.value(end) * 10), 0);
  for (const time of [MONTH, { timespan: '2025-03-01/P1M' }]) {
    expect(await values('Daily rainfall', { ...time, aggregate: 'sum', interval: 'byMonth', details: true })).toEqual([
      { timestamp: MARCH, value: tenths / 10, timestart: MARCH, timeend: MARCH + 31 * DAY, count: 31, missing: 0 },
    ]);
  }
});

test('hourly bars of daily totals are one bar for each wet day', async () => {
  const style = JSON.stringify({ chartType: 'bar', properties: { interval: 'byHour', width: 1 } });
  const svg = await (await file('Daily rainfall', '.svg', { ...MONTH, style })).text();
  const widths = [.../class="data"[^>]* d="([^"]*)"/.exec(svg)[1].matchAll(/M([\d.]+) [\d.]+L([\d.]+)/g)].map(
    ([, left, right]) => right - left,
  );
  expect(widths).toHaveLength(times(31, MARCH + DAY, DAY).filter((end) => dailyRainfall.value(end) > 0).length);
  // A day is about 23 pixels wide.
  expect(Math.min(...widths)).toBeGreaterThan(20);
});

test('quality comes with details, and survives generalising', async () => {
  const query = { ...MONTH, generalize: true, threshold: 100 };
  expect(Object.keys((await values('Water temperature', query))[0])).toEqual(['timestamp', 'value']);
  const kept = await values('Water temperature', { ...query, details: true });
  expect(kept.map(({ quality }) => quality)).toEqual(kept.map(({ timestamp }) => waterTemperature.quality(timestamp)));
  expect(kept.map(({ quality }) => quality)).toContain('suspect');
});

test('a censored value shows its limit in JSON, CSV, charts and reports, and counts as missing', async () => {
  const below = times(31, MARCH + 9 * HOUR, DAY).filter((time) => ammonium.value(time) < 0.05);
  expect((await values('Ammonium', MONTH)).filter(({ value }) => value === null)).toEqual(
    below.map((timestamp) => ({ timestamp, value: null, detectionLimit: { flag: -1, detectionLimit: 0.05 } })),
  );
  expect(await values('Ammonium', { ...MONTH, aggregate: 'mean', interval: 'byYear', details: true })).toMatchObject([
    { count: 31 - below.length, missing: below.length, partial: true },
  ]);
  expect((await (await file('Ammonium', '.csv', { ...MONTH, locale: 'de' })).text()).match(/;<0,05\n/g)).toHaveLength(
    below.length,
  );
  expect(await (await file('Ammonium', '.svg', MONTH)).text()).toMatch(/class="flag".*>Below detection limit</);
  expect(pdfLines(await (await file('Ammonium', '.pdf', MONTH)).arrayBuffer())).toContain(
    `Below detection limit: ${below.length}`,
  );
});
