import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { coveragePath, range, refusal } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { axis, pygeoapi, thredds, valueIn } from '../../support/grid-servers.ts';
import { startServer } from '../../support/server.ts';

const ALPS = { xs: axis(10, 12, 0.5), ys: axis(45, 47, 0.5) };
const two = (number) => String(number).padStart(2, '0');
const DAYS_360 = range(1, 12).flatMap((month) =>
  range(1, 30).map((day) => `2001-${two(month)}-${two(day)}T12:00:00.000Z`),
);
const GRIDS = {
  alps: ALPS,
  canada: { xs: axis(-80, -60, 1), ys: axis(40, 50, 1), variables: ['tas', 'pr'] },
  world: { xs: axis(0, 355, 5), ys: axis(-87.5, 87.5, 5) },
  model: { ...ALPS, times: DAYS_360, hasModelCalendar: true },
  levels: { ...ALPS, levels: [500, 850] },
  filled: { ...ALPS, value: (_x, _y, step) => [1.5, -9999, -999][step] },
};
const STORED = [1234, -32767, -501];
let server;
let gateway;

const values = async (id, coords, query = {}) =>
  (await gateway.json(coveragePath(id, { coords: `POINT(${coords})`, ...query }))).map(({ value }) => value);
const refused = (id, coords) => refusal(gateway, coveragePath(id, { coords: `POINT(${coords})` }));
const warningsOf = async (id) => (await gateway.json('/health')).upstreams.find((each) => each.id === id).warnings;
const cell = (x, y, level = 0) => range(0, 2).map((step) => valueIn(x, y, step, level));

beforeAll(async () => {
  const handlers = { collections: pygeoapi(GRIDS), 4: thredds(4, STORED), 5: thredds(5, STORED) };
  server = await startServer((request, response) => {
    const handler = handlers[request.url.pathname.split('/')[1]];
    return handler ? handler(request, response) : response.writeHead(404).end();
  });
  const edr = (id, grid = id, more = {}) => ({
    id,
    url: `${server.url}/collections/${grid}`,
    variable: 'tas',
    ...more,
  });
  const ncss = (id, version, more = {}) => ({
    id,
    url: `${server.url}/${version}/ncss/tas.nc`,
    variable: 'tas',
    ...more,
  });
  const coverages = [
    ...Object.keys(GRIDS).map((id) => edr(id)),
    edr('remembered', 'model'),
    edr('unnamed', 'alps', { variable: undefined }),
    edr('ambiguous', 'canada', { variable: undefined }),
    edr('coarse', 'alps', { cellDegrees: 2 }),
    edr('misformatted', 'alps', { format: 'CoverageJSON' }),
    edr('level', 'levels', { level: 850 }),
    edr('cleaned', 'filled', { noDataValues: [-9999, -999] }),
    edr('unfiltered', 'filled', { noDataValues: [] }),
    edr('kelvin', 'filled', { scale: 0.1, offset: 273.15, unit: 'K', noDataValues: [-999], name: 'Warmth' }),
    edr('ensemble', 'world', { scenario: 'SSP2-4.5', lowerBound: 'alps', related: ['canada'] }),
    ncss('four', 4),
    ncss('five', 5),
    ncss('scaled', 4, { scale: 0.5, noDataValues: [-32767] }),
    ncss('between', 5, { level: 800 }),
    ncss('gone', 'gone', { bbox: [1, 2, 3, 4] }),
  ];
  gateway = await startGateway({ coverages, adminKeys: ['admin-key'] }, { fronts: 2 });
});
afterAll(() => Promise.all([gateway.stop(), server.stop()]));

describe('pygeoapi', () => {
  test.each([
    ['alps', '10.6 45.9', [10.5, 46]],
    ['alps', '9.8 47.2', [10, 47]],
    ['canada', '-70.4 45.3', [-70, 45]],
    ['world', '-70 45.1', [290, 47.5]],
    ['world', '-1 1', [0, 2.5]],
    ['world', '-4 1', [355, 2.5]],
    ['world', '179 -89', [180, -87.5]],
    ['coarse', '9.1 45', [10, 45]],
  ])('%s at %s gives the values of the cell at %j', async (id, coords, centre) => {
    expect(await values(id, coords)).toEqual(cell(...centre));
  });

  test.each([
    ['canada', '11.5 45', 'POINT(-60 45)'],
    ['canada', '-80.7 45', 'POINT(-80 45)'],
    ['alps', '11 47.3', 'POINT(11 47)'],
    ['coarse', '8.9 45', 'POINT(10 45)'],
  ])('%s at %s is outside the grid, though the server offers %s', async (id, coords, offered) => {
    expect(await refused(id, coords)).toMatchObject({
      status: 400,
      code: 'PointOutsideGrid',
      message: expect.stringContaining(offered),
    });
  });

  test.each([
    ['2001-02', 30],
    ['2001-01-31/2001-02-01', 1],
    ['2001-12-30/..', 1],
    ['../2001-01-02', 2],
    ['2001-06-15T12:00:00Z', 1],
    ['1990/2020', 360],
    ['2010', 0],
  ])('the window %s of a 360-day calendar has %i values, the first time and later', async (datetime, count) => {
    const init = { method: 'DELETE', headers: { Authorization: 'Bearer admin-key' } };
    await gateway.request('/admin/cache/coverages/model', init);
    expect(await values('model', '10 45', { datetime })).toHaveLength(count);
    expect(await values('model', '11 45', { datetime })).toHaveLength(count);
  });

  test('several levels are refused with the setting that chooses one', async () => {
    expect(await refused('levels', '10 45')).toMatchObject({
      status: 502,
      message: expect.stringContaining('"level"'),
    });
    expect(await values('level', '10 45')).toEqual(cell(10, 45, 850));
  });

  test("a dataset's only variable is read and named; of several, none is guessed", async () => {
    expect(await values('unnamed', '10 45')).toEqual(cell(10, 45));
    expect(await warningsOf('unnamed')).toEqual([expect.stringContaining('"variable": "tas"')]);
    expect((await refused('ambiguous', '-70 45')).message).toMatch(/no variable "ambiguous", only "tas".*"pr"/);
  });

  test('a configured format is not replaced, but the error says what to do', async () => {
    expect((await refused('misformatted', '10 45')).hints).toEqual([expect.stringContaining('Remove')]);
  });
});

describe('THREDDS', () => {
  test.each(['four', 'five'])('%s gives all times, unpacked', async (id) => {
    expect(await values(id, '10.2 45')).toEqual([22.34, 4.99]);
    expect(await warningsOf(id)).toBeUndefined();
  });

  test.each(['four', 'five'])('%s has no cell outside its grid', async (id) => {
    expect(await refused(id, '20 45')).toMatchObject({ status: 400, code: 'PointOutsideGrid' });
  });

  test("a configured scale replaces the file's", async () => {
    expect(await values('scaled', '10 45')).toEqual([617, -250.5]);
  });

  test('another level than the one asked for is named', async () => {
    await values('between', '10 45');
    expect(await warningsOf('between')).toEqual([expect.stringContaining('"level": 850')]);
  });
});

describe('fill values', () => {
  test('the usual ones are missing, and a likely one is served and named with the line to add', async () => {
    expect(await values('filled', '10 45')).toEqual([1.5, -999]);
    const line = '"noDataValues": [-9999, -9999.9, -99999, -999.9, -999.99, -999]';
    expect(await warningsOf('filled')).toEqual([expect.stringContaining(line)]);
    expect([await values('cleaned', '10 45'), await warningsOf('cleaned')]).toEqual([[1.5], undefined]);
  });

  test('an empty list turns them off', async () => {
    expect(await values('unfiltered', '10 45')).toEqual([1.5, -9999, -999]);
  });

  test('are compared before scale and offset, which leave no noise', async () => {
    const [{ ranges, parameters }] = (
      await gateway.json(coveragePath('kelvin', { coords: 'POINT(10 45)', f: 'covjson' }))
    ).coverages;
    expect([ranges.kelvin.values, parameters.kelvin.unit.symbol]).toEqual([[273.3, -726.75], 'K']);
  });
});

test('the list has what is configured and what servers describe, and a failing server costs only its own', async () => {
  const list = async () =>
    Object.fromEntries((await gateway.json('/api/v2/coverages')).coverages.map((each) => [each.id, each]));
  await expect
    .poll(async () => Object.values(await list()).filter(({ bbox }) => !bbox), { timeout: 20_000 })
    .toEqual([]);
  const listed = await list();
  expect(listed.ensemble).toEqual({
    id: 'ensemble',
    href: expect.stringMatching(/^http.*\/api\/v2\/coverages\/time-series\/ensemble$/),
    label: 'Grid world',
    role: 'main',
    variable: 'tas',
    variableLabel: 'Air temperature',
    unit: 'degC',
    scenario: 'SSP2-4.5',
    bbox: [-180, -87.5, 180, 87.5],
    start: '2001-01-01T12:00:00Z',
    end: '2001-01-03T12:00:00Z',
    lowerBound: 'alps',
    related: ['canada'],
  });
  expect(listed).toMatchObject({
    alps: { role: 'bound' },
    canada: { role: 'related' },
    kelvin: { label: 'Warmth', unit: 'K' },
    five: { label: 'five', unit: 'degC', bbox: [9.5, 44.5, 12.5, 47.5] },
    gone: { label: 'gone', bbox: [1, 2, 3, 4] },
  });
  expect(JSON.stringify(listed)).not.toContain(server.url);
});

test('what was learnt reaches a new isolate: another point then takes one request, and another window none', async () => {
  await values('remembered', '10.2 45.2', { datetime: '2001-03/..' });
  await values('filled', '11 46');
  await gateway.json('/health');
  const front = gateway.newFront();
  const later = (datetime) => front.json(coveragePath('remembered', { coords: 'POINT(11.1 45.9)', datetime }));
  server.requests.length = 0;
  expect(await later('2001-12-30/..')).toMatchObject([{ value: valueIn(11, 46, 359) }]);
  expect(await later('2001-01')).toHaveLength(30);
  expect(server.requests.map(({ url }) => [...url.searchParams.keys()])).toEqual([['coords', 'parameter-name']]);
  expect((await front.json('/health')).upstreams.find(({ id }) => id === 'filled').warnings).toHaveLength(1);
});
