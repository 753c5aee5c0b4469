import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startGateway } from '../../support/gateway.ts';
import { pdfLines } from '../../support/pdf-text.ts';
import { gauge, HOUR } from '../../support/valley.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

const DAY = 24 * HOUR;
const STEP = HOUR / 4;
const TODAY = Math.floor(Date.now() / DAY) * DAY;
const FIRST = TODAY - 800 * DAY;
const FLOOD = FIRST + 300 * DAY + 5 * HOUR;
const level = (time) => (time === FLOOD ? 153.4 : ((time / STEP) % 96) / 10);
const SPAN = `from=${FIRST - 1000 * DAY}`;

let demo;
let gateway;
let base;
beforeAll(async () => {
  const named = (id) => ({ id: `urn:test:${id}`, label: id });
  const [series] = gauge(named('mill'), [7, 51], [[{ ...named('level'), unit: 'cm' }, () => 0]]);
  demo = await startWatchedDemo({
    dataset: { title: 'Long', series: [{ ...series, start: FIRST, end: undefined, step: STEP, value: level }] },
  });
  gateway = await startGateway({
    sos: [{ id: 's', url: `${demo.url}/sos` }],
    cache: { patienceSeconds: 0.1, recentSeconds: 600 },
    limits: { valuesPerRequest: 66_000 },
  });
  base = `/api/v1/timeseries/${(await gateway.json('/api/v1/timeseries'))[0].id}/getData`;
});
afterAll(() => Promise.all([gateway?.stop(), demo?.stop()]));

const MINMAX = 'generalize=true&generalizing_algorithm=minmax&threshold=100';

test('a slow first read is 503 with the share that is done, and then has the whole life with its flood', async () => {
  const gate = Promise.withResolvers();
  demo.fault = async (request, answer) => {
    const start = Date.parse(/\d{4}-[^/]+/.exec(new URL(request.url).searchParams.get('temporalFilter') ?? '')?.[0]);
    if (start < TODAY - 200 * DAY) await gate.promise;
    return answer();
  };
  await vi.waitFor(async () => {
    const response = await gateway.request(`${base}?${SPAN}&${MINMAX}`);
    const { done, userMessage } = await response.json();
    expect([response.status, response.headers.get('Retry-After')]).toEqual([503, '2']);
    expect([done, userMessage]).toEqual([0.19, expect.stringContaining('19% are done')]);
  }, 20_000);
  gate.resolve();
  const { values } = await vi.waitFor(() => gateway.json(`${base}?${SPAN}&${MINMAX}`), 20_000);
  expect(values.length).toBeLessThanOrEqual(100);
  expect(values).toContainEqual({ timestamp: FLOOD, value: 153.4 });
  expect([values[0].timestamp, values.at(-1).timestamp > Date.now() - HOUR]).toEqual([FIRST, true]);
});

test('aggregates, charts and reports span more values than a request may read, and leave history alone', async () => {
  demo.observations();
  const { values } = await gateway.json(`${base}?${SPAN}&to=${TODAY - 1}&aggregate=sum`);
  expect(values).toHaveLength(800);
  expect(values.filter(({ value }) => value !== 456)).toEqual([{ timestamp: FIRST + 300 * DAY, value: 607.4 }]);

  expect(await (await gateway.request(`${base}.svg?${SPAN}`)).text()).toMatch(/class="value-tick"[^>]*>1[5-9]\d</);
  const lines = pdfLines(await (await gateway.request(`${base}.pdf?${SPAN}&to=${TODAY - 1}`)).arrayBuffer());
  expect(['Values', 'Maximum', 'Mean'].map((name) => lines[lines.indexOf(name) + 1])).toEqual([
    '76,800',
    expect.stringContaining('153.4 cm'),
    '4.75197 cm',
  ]);
  const starts = demo
    .observations()
    .map((url) => Date.parse(/\d{4}-[^/]+/.exec(url.searchParams.get('temporalFilter'))[0]));
  expect(starts.filter((start) => start < TODAY - 10 * DAY)).toEqual([]);
});

test('raw values of such a span are refused, with the way out', async () => {
  const response = await gateway.request(`${base}?${SPAN}`);
  expect([response.status, (await response.json()).hints]).toEqual([
    400,
    [expect.stringContaining('requestIntervalRestriction'), expect.stringContaining('minmax')],
  ]);
});
