import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { Timer } from '../../src/model/timer.ts';
import { startGateway, type TestGateway } from '../support/gateway.ts';
import { startRealUpstreams } from '../support/real-upstreams.ts';
import { startServer } from '../support/server.ts';
import { sosAt } from '../support/sos.ts';

const upstreams = await startRealUpstreams();
const START = Date.UTC(2024, 0, 1);
const HOUR = 3_600_000;
const STATIONS = [
  ['Münster', [7.63, 51.96]],
  ['Łódź', [19.46, 51.76]],
  ['東京', [139.69, 35.69]],
];
const PHENOMENA = [
  ['Air temperature', 'Cel', (s, i) => (10 + 40 * s - 5 * Math.abs((i % 24) - 12) + Math.floor(i / 50)) / 10],
  ['Water level', 'm', (s, i) => (200 + 100 * s + ((37 * i) % 101) - Math.floor(i / 40)) / 100],
];

const url = `${upstreams}/sos`;
let gateway: TestGateway;
beforeAll(async () => {
  gateway = await startGateway({ sos: [{ id: 'real', url, noDataValues: [-9999] }] });
});
afterAll(() => gateway.stop());

test('the six series equal the formula through the Series API, in a window wider than the data', async () => {
  const list = await gateway.json('/api/v1/timeseries?expanded=true');
  expect(list).toHaveLength(6);
  for (const [s, [station, coordinates]] of STATIONS.entries()) {
    for (const [phenomenon, uom, formula] of PHENOMENA) {
      const series = list.find(
        (each) => each.station.properties.label === station && each.parameters.phenomenon.label === phenomenon,
      );
      const expected = Array.from({ length: 2000 }, (_, i) => ({
        timestamp: START + i * HOUR,
        value: i === 100 ? null : formula(s, i),
      }));
      expect(series).toMatchObject({
        uom,
        station: { geometry: { coordinates } },
        firstValue: expected[0],
        lastValue: expected[1999],
      });
      const data = await gateway.json(`/api/v1/timeseries/${series.id}/getData?timespan=2023-12-01/2024-06-01`);
      expect(data.values).toEqual(expected);
    }
  }
});

test.each(['kvp', 'pox'])('under %s, both ends of a window count, and none outside the data', async (binding) => {
  const { series, values } = await sosAt(url, { binding }).harvest();
  const lodz = series.find((each) => each.feature.label === 'Łódź' && each.uom === 'm');
  const expected = [3, 4, 5].map((i) => [START + i * HOUR, PHENOMENA[1][2](1, i)]);
  expect(await values(lodz, START + 3 * HOUR, START + 5 * HOUR)).toEqual(expected);
  expect(await values(lodz, START + 3 * HOUR, START + 3 * HOUR)).toEqual([expected[0]]);
  expect(await values(lodz, START - 9 * HOUR, START - HOUR)).toEqual([]);
});

test('a batch takes one request for each phenomenon, and gives what single requests give', async () => {
  const { source, harvest } = sosAt(url);
  const { series, profile, values } = await harvest();
  const batches = source.batches({ series, profile, onlyThese: false });
  expect(batches.map((batch) => batch.series.length)).toEqual([3, 3]);
  const window = { start: START + 1997 * HOUR, end: Date.now() };
  for (const batch of batches) {
    for (const [index, { columns }] of (await batch.values(window)).entries()) {
      const rows = Array.from(columns.times, (time, at) => [time, columns.values[at]]);
      expect(rows).toHaveLength(3);
      expect(rows).toEqual(await values(batch.series[index], window.start, window.end));
    }
  }
});

test('values and ends reach beyond a harvested extent that is out of date', async () => {
  const { source, harvest } = sosAt(url);
  const { series, profile, values } = await harvest();
  const old = { ...series[0], extent: { start: START, end: START + HOUR }, lastValue: undefined };
  expect(await values(old, START, Date.now())).toHaveLength(2000);
  expect((await source.ends({ series: old, profile })).lastValue.timestamp).toBe(START + 1999 * HOUR);
});

test('the question whether a silent server answers promptly has its short timeout, also for the extent', async () => {
  const { series, profile } = await sosAt(url).harvest();
  const silent = await startServer(() => {});
  onTestFinished(() => silent.stop());
  const { source } = sosAt(`${silent.url}/sos`, {}, { limits: { upstreamTimeoutSeconds: 3 } });
  const waits = vi.spyOn(Timer.prototype, 'start');
  const window = { start: START, end: START + 1999 * HOUR };
  await expect(source.values({ series: series[0], profile, window })).rejects.toMatchObject({ status: 504 });
  expect(silent.requests).toHaveLength(2);
  expect(waits.mock.calls.map(([milliseconds]) => milliseconds).filter((each) => each > 500)).toEqual([3000, 1000]);
});

test('MapServer accepts the observation URL, even for a window that starts before the data', async () => {
  const { source, harvest } = sosAt(url);
  const { series, profile } = await harvest();
  const window = { start: START - 100 * HOUR, end: START + 2 * HOUR };
  const answer = await (await fetch(await source.observationUrl({ series: series[0], profile, window }))).text();
  expect(answer.match(/T\d\d:00:00Z,/g)).toEqual(['T00:00:00Z,', 'T01:00:00Z,', 'T02:00:00Z,']);
});
