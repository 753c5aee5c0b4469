import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { valuesOf } from '../../demo/data/dataset.ts';
import { reservoirSeries } from '../../demo/data/reservoir.ts';
import { startDemo } from '../../demo/server.ts';
import { startGateway } from '../support/gateway.ts';
import { startRealUpstreams } from '../support/real-upstreams.ts';

const upstreams = await startRealUpstreams();
const run = promisify(execFile);
const HOUR = 3_600_000;
const STEPS = `services categories phenomena offerings procedures features platforms platform datasets dataset
  data dataExpanded dataGeneralized dataPost extras export`.split(/\s+/);

let client: string;
beforeAll(async () => {
  client = mkdtempSync(join(tmpdir(), 'weir-helgoland-'));
  cpSync(process.env.WEIR_HELGOLAND_CLIENT ?? '../shared/helgoland-client', client, { recursive: true });
  await run('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'], { cwd: client });
}, 300_000);
afterAll(() => rmSync(client, { recursive: true, force: true }));

/** What the client read in each step, all of which must pass. */
async function drive(gateway, label, options = {}) {
  const { id } = (await gateway.json('/api/v1/timeseries')).find((series) => series.label === label);
  const flags = Object.entries({ id, ...options }).map(([name, value]) => `--${name}=${value}`);
  const settings = { cwd: client, env: { ...process.env, TZ: 'Europe/Berlin' } };
  // A failed step sets the exit code, and the report says which.
  const { stdout, stderr } = await run(
    process.execPath,
    ['drive.mjs', `${gateway.url}/api/v1/`, ...flags],
    settings,
  ).catch((failure) => failure);
  expect(stdout, stderr).not.toBe('');
  const { ok, connector, steps, requests } = JSON.parse(stdout);
  expect(Object.entries(steps).filter(([, result]) => result.error)).toEqual([]);
  expect([ok, connector, Object.keys(steps)]).toEqual([true, 'DatasetApiV1Connector', STEPS]);
  expect(requests.filter(({ status }) => status !== 200)).toEqual([]);
  expect(requests.some(({ url }) => /timespan=.*%2B0[12]%3A00/.test(url))).toBe(true);
  return steps;
}

const digest = (pairs) => ({ count: pairs.length, first: pairs[0], last: pairs.at(-1) });

const statusIntervals = [{ name: 'high', lower: '80', color: '#cc3300' }];
const truth = (start, end) => valuesOf(reservoirSeries('inflow', 'water-level'), { start, end });

async function startOnDemo(settings) {
  const demo = await startDemo();
  const gateway = await startGateway({
    sos: [{ id: 'reservoir', url: `${demo.url}/sos` }],
    timeseries: [{ match: {}, statusIntervals, referenceValues: [{ label: 'Alert', value: 80 }] }],
    ...settings,
  });
  onTestFinished(() => Promise.all([gateway.stop(), demo.stop()]));
  return gateway;
}

test('Helgoland reads the demo over a change of the clocks, with reference values', async () => {
  const gateway = await startOnDemo({});
  const [from, to] = ['2024-03-28T00:00:00+01:00', '2024-04-04T00:00:00+02:00'];
  const [start, end] = [Date.parse(from), Date.parse(to)];
  const steps = await drive(gateway, 'Water level@Ellerau inflow', { from, to, locale: 'de' });
  const [{ referenceValueId }] = steps.dataset.referenceValues;
  expect(steps).toMatchObject({
    platforms: { count: 12 },
    datasets: { count: 21 },
    dataset: { label: 'Wasserstand@Zulauf Ellerau', uom: 'cm' },
    data: digest(truth(start, end)),
    dataExpanded: {
      before: truth(start - HOUR, start - 1).at(-1),
      after: truth(end + 1, end + HOUR)[0],
      referenceValues: { [referenceValueId]: [start, end].map((time) => [time, 80]) },
    },
    dataGeneralized: { count: 200 },
    dataPost: [{ count: truth(start, end).length }],
    extras: { statusIntervals },
  });
}, 180_000);

// The client asks for each calendar year, 2024 with its 366 days among them. It can only join wrapped references.
test('Helgoland reads several years of the demo', async () => {
  const gateway = await startOnDemo({ flotReferenceValues: 'wrapped' });
  const years = await drive(gateway, 'Water level@Ellerau inflow', {
    from: '2023-12-31T00:00Z',
    to: '2025-01-02T00:00Z',
  });
  expect(years.data).toMatchObject(digest(truth(Date.UTC(2023, 11, 31), Date.UTC(2025, 0, 2))));
  expect(Object.values(years.dataExpanded.referenceValues)[0].values.map(([, value]) => value)).toEqual(
    Array(6).fill(80),
  );
}, 180_000);

test('Helgoland reads MapServer', async () => {
  const gateway = await startGateway({
    sos: [{ id: 'real', url: `${upstreams}/sos`, noDataValues: [-9999] }],
  });
  onTestFinished(() => gateway.stop());
  const level = (hour) => [
    Date.UTC(2024, 0, 1) + hour * HOUR,
    (300 + ((37 * hour) % 101) - Math.floor(hour / 40)) / 100,
  ];
  const steps = await drive(gateway, 'Water level@Łódź', { from: '2024-01-02T00:00Z', to: '2024-01-12T00:00Z' });
  expect(steps).toMatchObject({
    services: [{ type: 'SOS', version: '1.0.0' }],
    platforms: { count: 3 },
    datasets: { count: 6 },
    dataset: { uom: 'm', lastValue: { timestamp: level(1999)[0], value: level(1999)[1] } },
    data: { count: 241, first: level(24), last: level(264), nulls: 1 },
    dataExpanded: { before: level(23), after: level(265) },
    dataGeneralized: { count: 200 },
  });
  await drive(gateway, 'Air temperature@東京');
}, 180_000);
