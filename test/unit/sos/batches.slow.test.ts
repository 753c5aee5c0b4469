import { afterEach, expect, test } from 'vitest';
import { generateDataset } from '../../../demo/data/generated.ts';
import { startDemo } from '../../../demo/server.ts';
import { hour, measurements, plainSeries, startPlainSos } from '../../support/plain-sos.ts';
import { exceptionReport, sosAt } from '../../support/sos.ts';

let server;
afterEach(() => server.stop());

const rowsOf = ({ times, values }) => Array.from(times, (time, index) => [time, values[index]]);

/** Asks as the follower does, and insists that whatever a batch answers is what a single request gives. */
async function follow(sos, catalogue, window, { series = catalogue.series, onlyThese = false, every = 1, sent } = {}) {
  const before = sent?.();
  const answered = [];
  for (const batch of sos.source.batches({ series, profile: catalogue.profile, onlyThese })) {
    const answers = await batch.values(window);
    expect(answers).toHaveLength(batch.series.length);
    answered.push(...answers.flatMap((answer, index) => (answer ? [[batch.series[index], answer]] : [])));
  }
  const requests = sent && sent() - before;
  for (const [one, { columns }] of answered.filter((_, index) => index % every === 0)) {
    expect(rowsOf(columns)).toEqual(await catalogue.values(one, window.start, window.end));
  }
  return { answered: answered.length, requests };
}

const START = Date.UTC(2020, 0, 1);
const MINUTE = 60_000;

async function demoOf(size, options = {}) {
  const sent = [];
  server = await startDemo({
    dataset: generateDataset(size),
    ...options,
    intercept(request, answer) {
      sent.push(request);
      return options.refuse?.(request) ?? answer();
    },
  });
  const sos = sosAt(`${server.url}/sos`, { probes: { sensors: 0 }, ...options.settings });
  return { sos, catalogue: await sos.harvest(), sent };
}

test.each([
  ['GET and POST', {}],
  ['GET alone', { settings: { binding: 'kvp' } }],
  ['URLs of 1 KB', { refuse: ({ url }) => (url.length > 1000 ? new Response('', { status: 414 }) : undefined) }],
])('with %s, 1,000 series have their ends after one harvest, and take at most 10 requests', async (_, options) => {
  const { sos, catalogue, sent } = await demoOf({ stations: 250, series: 1000, values: 20 }, options);
  expect(sent.length).toBeLessThan(60);
  expect(catalogue.series.filter((each) => each.uom === 'm' && each.firstValue && each.lastValue)).toHaveLength(1000);
  const [first, last] = [0, -1].map((at) => catalogue.series[777][at ? 'lastValue' : 'firstValue']);
  const all = await catalogue.values(catalogue.series[777], START, START + 60 * MINUTE);
  expect([all[0], all.at(-1)]).toEqual([first, last].map(Object.values));

  const window = { start: START + 12 * MINUTE, end: START + 600 * MINUTE };
  const round = await follow(sos, catalogue, window, { every: 97, sent: () => sent.length });
  expect(round.answered).toBe(1000);
  expect(round.requests).toBeLessThanOrEqual(10);
});

test('with onlyThese, a request names no combination that is not wanted', async () => {
  const { sos, catalogue, sent } = await demoOf({ stations: 4, series: 8, values: 5 });
  const series = catalogue.series.filter((_, index) => [0, 2, 5, 7].includes(index));
  sent.length = 0;
  const batches = sos.source.batches({ series, profile: catalogue.profile, onlyThese: true });
  for (const batch of batches) await batch.values({ start: START, end: START + MINUTE });
  const asked = sent.map(({ url }) =>
    ['procedure', 'observedProperty'].map((name) => new URL(url).searchParams.get(name)),
  );
  expect(asked).toEqual([
    ['sensor-0,sensor-1', 'phenomenon-0'],
    ['sensor-2,sensor-3', 'phenomenon-1'],
  ]);
});

const gauges = (count, hours = [0, 47]) =>
  Array.from({ length: count }, (_, at) =>
    ['level', 'flow'].map((what, kind) => plainSeries(`gauge${at}`, what, `site${at}`, 1000 * at + 100 * kind, hours)),
  ).flat();
const DAY_TWO = { start: hour(24), end: hour(46) };

async function plain(series, options) {
  server = await startPlainSos(series, { operations: ['GetDataAvailability'], lists: 'all', ...options });
  const sos = sosAt(server.url);
  return { sos, catalogue: await sos.harvest() };
}

test.each([
  ['counts only the first entry of a list', { lists: 'first' }],
  ['counts only the first five entries', { lists: 5 }],
  ['takes a list for one identifier', { lists: undefined }],
  ['ignores the procedure', { ignores: ['procedure'] }],
  ['ignores the phenomenon and the time', { ignores: ['phenomenon', 'time'] }],
  ['cuts answers off at a length that the trial meets', { cutAt: 77 }],
  ['cuts answers off at a length that the trial does not meet', { cutAt: 333 }],
  ['refuses long answers', { refuseAt: 300 }],
])('a server that %s gives batches the values that it gives singly', async (_, options) => {
  const { sos, catalogue } = await plain(gauges(12), options);
  expect(catalogue.series.map(({ lastValue }) => lastValue?.timestamp)).toEqual(Array(24).fill(hour(47)));
  expect((await follow(sos, catalogue, DAY_TWO)).answered).toBeGreaterThanOrEqual(12);
});

test('two offerings with one series are never mixed', async () => {
  const raw = gauges(3).map((each) => ({ ...each, offering: `raw ${each.procedure}`, base: each.base + 0.5 }));
  const { sos, catalogue } = await plain([...gauges(3), ...raw]);
  expect(catalogue.series).toHaveLength(12);
  expect((await follow(sos, catalogue, DAY_TWO)).answered).toBe(12);
});

test('a series that answers under another name is left to its own request', async () => {
  const write = (each, values) =>
    measurements({ ...each, procedure: each.procedure.replace('gauge2', 'probe') }, values);
  const { sos, catalogue } = await plain(gauges(6), { write });
  expect(catalogue.series.every(({ lastValue }) => lastValue)).toBe(true);
  expect((await follow(sos, catalogue, DAY_TWO)).answered).toBe(10);
});

test('a silent series does not get the values of one with nearly its name', async () => {
  const series = [...gauges(3), plainSeries('gauge0', 'urn:old:level', 'site0', 7, [0, 5])];
  const { sos, catalogue } = await plain(series);
  expect((await follow(sos, catalogue, DAY_TWO)).answered).toBe(7);
});

test('a procedure that the server no longer knows costs the batch only its neighbours', async () => {
  let isGone = false;
  const intercept = ({ procedure }) =>
    isGone && procedure?.split(',').includes('gauge7')
      ? exceptionReport('InvalidParameterValue', 'Unknown.')
      : undefined;
  const { sos, catalogue } = await plain(gauges(16), { intercept });
  isGone = true;
  expect((await follow(sos, catalogue, DAY_TWO)).answered).toBe(30);
});

test('SOS 1.0.0 is asked through the offering that holds all stations', async () => {
  const series = gauges(12);
  const { sos, catalogue } = await plain([...series, ...series.map((each) => ({ ...each, offering: 'network' }))], {
    version: '1.0.0',
    operations: [],
  });
  expect(catalogue.profile.batching.forms[0].network).toBe('network');
  expect((await follow(sos, catalogue, DAY_TWO)).answered).toBe(24);
});

test('a harvest that may not try keeps the forms of the one before', async () => {
  const { catalogue } = await plain(gauges(3));
  const again = await sosAt(server.url, { probes: { ends: 0 } }).harvest(catalogue.series, catalogue.profile);
  expect(again.profile.batching.forms).toHaveLength(1);
  expect(again.profile).toEqual(catalogue.profile);
});
