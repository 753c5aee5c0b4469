import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { bundleWorker } from '../../../scripts/bundle.ts';
import { startGateway } from '../../support/gateway.ts';
import { byId, refusal, tamisClient } from '../../support/tamis.ts';

const FOLDER = 'examples/processes';
let demo, gateway;
const { processes, post, run } = tamisClient(() => gateway, 'local');

beforeAll(async () => {
  demo = await startDemo();
  const bundleFolder = bundleWorker(`${FOLDER}/worker.ts`, 'build/example-processes');
  gateway = await startGateway({ sos: demoSettings(demo.url).sos.slice(0, 1) }, { bundleFolder });
});
afterAll(() => Promise.all([gateway?.stop(), demo?.stop()]));

it('uses only public exports, and no cast', () => {
  const code = readdirSync(FOLDER)
    .map((name) => readFileSync(`${FOLDER}/${name}`, 'utf8'))
    .join('');
  expect(new Set(code.match(/(?<=from ')(?!\.\/)[^']+/g))).toEqual(new Set(['weir-gateway', 'zod']));
  expect(code.replace(/\/\*.*|\/\/.*|import .*/g, '')).not.toMatch(/ as [\w{[]/);
});

it('finds exceedances', async () => {
  const series = [1, 3, null, 4, 2, 5].map((value, day) => [Date.UTC(2024, 0, day + 1), value]);
  const { count, spells } = await run('async', 'exceedances', { series: { values: series }, threshold: 2 });
  expect(count).toBe('2');
  expect(await gateway.json(spells)).toEqual([
    { start: '2024-01-02T00:00:00.000Z', end: '2024-01-04T00:00:00.000Z', peak: 4 },
    { start: '2024-01-06T00:00:00.000Z', end: '2024-01-06T00:00:00.000Z', peak: 5 },
  ]);
  const below = await run('sync', 'exceedances', { series: { values: series }, threshold: 2, direction: 'below' });
  expect(below.count).toBe('1');
  expect(await refusal(post('exceedances', { series: { values: [] }, threshold: 2 }, true))).toMatchObject({
    status: 400,
    text: 'The input "series" has no values.',
  });
});

it('gives a built-in process a new format', async () => {
  const type = 'application/senml+json';
  expect((await gateway.json(`${processes}/series-statistics`)).inputs[0].type).toContain(type);
  const send = (value) =>
    gateway.post(`${processes}/series-statistics?sync-execute=true`, { inputs: [{ id: 'series', type, value }] });
  const pack = [
    { bn: 'gauge', bt: 1_700_000_000, bu: 'm', bv: 10, v: 1 },
    { t: 60, v: 3 },
  ];
  expect(byId(await (await send(pack)).json())).toMatchObject({
    mean: '12',
    end: '2023-11-14T22:14:20.000Z',
    uom: 'm',
  });
  expect(await refusal(send([...pack, { n: 'other', v: 1 }]))).toMatchObject({
    status: 400,
    text: expect.stringMatching(/one sensor/),
  });
});

it("reads the gateway's series, into a binding of its own", async () => {
  const { id, uom, lastValue, parameters, station } = (await gateway.json('/api/v1/timeseries?expanded=true')).find(
    (one) => one.lastValue,
  );
  const timespan = `P2D/${new Date(lastValue.timestamp - 86_400_000).toISOString()}`;
  const { values } = await gateway.json(`/api/v1/timeseries/${id}/getData?timespan=${timespan}`);
  const maximum = Math.max(...values.flatMap(({ value }) => value ?? []));
  const [x, y] = station.geometry.coordinates;
  const inputs = {
    area: `${x - 1e-5},${y - 1e-5},${x + 1e-5},${y + 1e-5}`,
    phenomenon: [parameters.phenomenon.label, 'None'],
    timespan,
  };
  const { label } = station.properties;

  const csv = await (await gateway.request((await run('async', 'area-maxima', inputs)).maxima)).text();
  expect(csv).toContain(`\r\n"${id}","${label}",${maximum},"${uom}"\r\n`);
  const asJson = [{ id: 'maxima', type: 'application/json', transmission: 'value' }];
  const { maxima } = await run('sync', 'area-maxima', inputs, asJson);
  expect(JSON.parse(maxima)).toContainEqual({ series: id, station: label, maximum, unit: uom });
  expect(await run('sync', 'area-maxima', { ...inputs, area: '0,0,1,1' }, asJson)).toEqual({ maxima: '[]' });
});
