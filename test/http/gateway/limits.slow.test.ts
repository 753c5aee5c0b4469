import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../../support/gateway.ts';
import { startMinuteSeries } from '../../support/minute-series.ts';

const DATA = '/api/v1/timeseries/getData';
const POSTS = [
  DATA,
  `${DATA}.svg`,
  '/tamis-rest/api/v1/services/local/processes/echo',
  '/ogc/local/processes/echo/execution',
];
let scene;

beforeAll(async () => {
  scene = await startMinuteSeries({
    series: 4,
    limits: { requestBytes: 50_000, seriesPerRequest: 3, valuesPerRequest: 1000 },
  });
});
afterAll(() => scene.stop());

const send = (path, body) =>
  scene.gateway.request(path, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body,
    duplex: 'half',
  });
const refusal = async (pending) => {
  const response = await pending;
  return `${response.status} ${await response.text()}`;
};

test.each(POSTS)('%s refuses a body that is too long or too deep', async (path) => {
  const long = JSON.stringify({ padding: 'x'.repeat(60_000) });
  expect(await refusal(send(path, long))).toMatch(/^413 .*50000/);
  expect(await refusal(send(path, new Blob([long]).stream()))).toMatch(/^413 /);
  expect(await refusal(send(path, `{"a":${'['.repeat(20_000)}${']'.repeat(20_000)}}`))).toMatch(/^400 .*64/);
});

test('too many series, values or pixels', async () => {
  const { gateway, ids, path, timespan } = scene;
  expect(await refusal(gateway.post(DATA, { timeseries: ids }))).toMatch(/^400 .*\b3\b/);
  expect(await refusal(gateway.request(path(0, 100)))).toMatch(/^400 .*1000 values/);
  expect(await refusal(gateway.post(DATA, { timeseries: ids.slice(1), timespan: timespan(0, 10) }))).toMatch(
    /^400 .*1000 values/,
  );
  expect(await refusal(gateway.request(`${path(0, 1, '.png')}&width=2000&height=2000&scale=3`))).toMatch(
    /^400 .*pixels/,
  );
});

const glued = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 4 }).map((list) => list.join(''));
const instant = glued(
  '2020-01-01',
  '2020-01-01',
  '0000',
  '9999-12-31',
  'T',
  '24:00',
  '00:30:60.5',
  'Z',
  '+14:00',
  '-99',
  'now',
  ' ',
);
const period = glued('P', 'P', 'T', '1H', '1D', '0.5M', '99999999999Y', '1W', '-');
const end = fc.oneof(
  instant,
  period,
  fc.constantFrom('2020-01-01', '0000-01-01', '9999-12-31T23:59:59Z', 'PT1H', 'P1D'),
);
const timespans = fc.tuple(end, end).map((ends) => ends.join('/'));
const point = '{"type":"Point","coordinates":[1e308,-91]}';
const words = fc.oneof(
  fc.constantFrom(
    'true',
    'true',
    '0',
    '1',
    '-1',
    '3',
    '1e308',
    '1e-320',
    'NaN',
    '',
    'null',
    '__proto__',
    'constructor',
    '%',
    '\0',
  ),
  fc.constantFrom(
    'dp',
    'sum',
    'byMonth',
    'flot',
    'highcharts',
    'de',
    'x-',
    'dark',
    'Pacific/Apia',
    'EPSG:0',
    'EPSG:25832',
    "yyyy'",
    '1,2,3,4',
  ),
  fc.constantFrom(
    `{"ll":${point},"ur":${point}}`,
    `{"center":${point},"radius":1}`,
    '{"chartType":"bar"}',
    '{"properties":{"width":1e99}}',
    'POINT(1',
  ),
  fc.string({ unit: 'grapheme', maxLength: 5 }),
  timespans,
);
const names = fc.constantFrom(
  ...'expanded generalize generalizing_algorithm threshold tolerance_value noDataGapThreshold aggregate interval'.split(
    ' ',
  ),
  ...'outputTimezone format locale offset limit bbox near crs forceXY q fields station resultTime tokenSeparator'.split(
    ' ',
  ),
  ...'style width height scale theme legend title timeformat base64 zip datetime month smoothing __proto__'.split(' '),
);

async function expectNoFault(requests) {
  const statuses = new Set();
  for (const [label, ask] of requests) {
    const response = await ask();
    const body = await response.text();
    expect(response.status, `${label}\n${body.slice(0, 300)}`).toBeLessThan(500);
    statuses.add(response.status);
  }
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
}

test('no timespan gives a server error', () =>
  expectNoFault(
    fc.sample(timespans, 400).map((timespan) => {
      const path = `/api/v1/timeseries/${scene.ids[0]}/getData?${new URLSearchParams({ timespan })}`;
      return [path, () => scene.gateway.request(path)];
    }),
  ));

test('no query gives a server error', () => {
  const { gateway, path } = scene;
  const routes = [
    ...['', '.csv', '.svg', '.svg'].map((suffix) => `${path(0, 2, suffix)}&`),
    ...['stations', 'timeseries', 'geometries', 'search', 'phenomena/%ff', 'services/s/extras'].map(
      (name) => `/api/v1/${name}?`,
    ),
    '/api/v2/observations/station-0/time-series/phenomenon-0?datetime=2020-01-01T00:00:00Z&',
    '/ogc/local/processes?',
  ];
  const requests = fc.tuple(
    fc.constantFrom(...routes),
    fc.array(fc.tuple(names, words), { minLength: 1, maxLength: 3 }),
  );
  const paths = fc.sample(requests, 800).map(([route, query]) => route + new URLSearchParams(query));
  return expectNoFault(paths.map((each) => [each, () => gateway.request(each)]));
});

test('no body gives a server error', () => {
  const { ids, timespan } = scene;
  const junk = fc.oneof(words, fc.jsonValue({ maxDepth: 2 }));
  const members = fc.dictionary(
    fc.oneof(names, fc.constantFrom('timeseries', 'styleOptions', 'inputs', 'outputs', 'response')),
    junk,
    { maxKeys: 2 },
  );
  const nested = junk.map((value) => ({ styleOptions: { [ids[0]]: value }, inputs: { complexInput: value } }));
  const body = fc
    .oneof(members, members, nested)
    .map((extra) => JSON.stringify({ timeseries: [ids[0]], timespan: timespan(0, 1), ...extra }));
  const bodies = fc.oneof(
    { weight: 6, arbitrary: body },
    fc.json({ maxDepth: 1 }),
    body.map((text) => text.slice(0, -3)),
  );
  const requests = fc.sample(fc.tuple(fc.constantFrom(...POSTS), bodies), 300);
  return expectNoFault(requests.map(([path, text]) => [`${path} ${text}`, () => send(path, text)]));
});

// A pattern that backtracks would take minutes over these, and the test would time out.
test.each(['1', '0', ' ', '(', '/'])('a long run of "%s" does not hang the gateway', async (sign) => {
  const gateway = await startGateway({ sos: [{ id: 's', url: `${scene.demo.url}/sos` }] });
  onTestFinished(gateway.stop);
  const long = `${sign.repeat(1_000_000)}x`;
  const posts = [
    ...['threshold', 'timespan', 'locale', 'outputTimezone'].map((name) => [
      DATA,
      { timeseries: scene.ids, [name]: long },
    ]),
    ...['duration', 'boundingboxInput'].map((id) => [POSTS[2], { inputs: [{ id, value: long }] }]),
    ['/ogc/local/processes/convex-hull/execution', { inputs: { data: long } }],
  ];
  for (const [path, body] of posts) expect((await gateway.post(path, body)).status).toBeLessThan(500);
});
