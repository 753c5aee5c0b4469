import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { airTemperature, FIELDS, MODEL_IDS } from '../../../demo/data/climate.ts';
import { demoSettings } from '../../../demo/settings.ts';
import {
  labelsOf,
  mean,
  ncssCsv,
  pairsOf,
  coveragePath as path,
  pointSeries,
  range,
  refusal,
  seriesOf,
  VARIABLE,
  yearlyMean,
} from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { startServer } from '../../support/server.ts';
import { startWatchedDemo } from '../../support/watched-demo.ts';

const [UPPER, LOWER] = ['upper', 'lower'].map((side) => `tas-uncertainty_${side}_bound`);
const [RELATED, OBSERVED] = ['tas_related_data', `${VARIABLE}_observations`];
const ALL = ['tas', UPPER, LOWER, RELATED, OBSERVED];
const near = (value) => expect.closeTo(value, 3);
const truth = (id, years, point = [7.45, 51.15]) =>
  years.map((year) => [`${year}-07-01`, near(FIELDS.get(id)(year, ...point))]);

/** At 70° north, 0.01° is 380 m eastward and 1,112 m northward. */
const rain = (name, position, year) =>
  seriesOf(
    name,
    range(0, 11).map((month) => [Date.UTC(year, month), 10]),
    { position, variable: 'rain' },
  );
const stations = [rain('north', [20, 70.007], 2000), rain('east', [20.012, 70], 2000), rain('closed', [20, 70], 1950)];
const DAYS_360 = [
  ['2001-02-28T12:00:00Z', 1],
  ['2001-02-29T12:00:00Z', 2],
  ['2001-02-30T12:00:00Z', 3],
  ['2001-03-01T12:00:00Z', 'NaN'],
  ['2001-03-02T12:00:00Z', '1.0E20'],
  ['2001-03-03T12:00:00Z', 6],
];
let demo;
let mock;
let gateway;
const rows = (...where) => gateway.json(path(...where));

beforeAll(async () => {
  demo = await startWatchedDemo({ dataset: { title: 'Test', series: stations } });
  mock = await startServer(({ url }, response) => {
    if (url.pathname === '/days.nc') return response.end(ncssCsv(DAYS_360));
    if (url.pathname === '/years.nc')
      return response.end(
        ncssCsv([
          ['2000-07-01', 1],
          ['2001-07-01', 2],
        ]),
      );
    if (url.pathname === '/collections/windowed/position') {
      const [start, end] = url.searchParams.get('datetime').split('/');
      const times = range(1990, 2010).map((year) => `${year}-07-01`);
      return response.end(pointSeries(times.filter((time) => time >= start && time <= end).map((time) => [time, 1])));
    }
    if (!url.pathname.endsWith('/position')) return response.writeHead(404).end();
    if (url.searchParams.get('coords') === 'POINT(5 5)') return response.writeHead(204).end();
    if (url.searchParams.get('coords') === 'POINT(0 0)') {
      return response
        .writeHead(400)
        .end('{"code":"InvalidParameterValue","description":"Point is outside the extent"}');
    }
    response.end(
      pointSeries([
        ['2000-01-01', 280.5],
        ['2001-01-01', null],
        ['2002-01-01', 281],
      ]),
    );
  });
  const { sos, coverages } = demoSettings(demo.url);
  const like = (id, more) => ({ id, url: coverages[0].url, variable: 'tas', ...more });
  gateway = await startGateway({
    sos,
    coverages: [
      ...coverages,
      like('days', { url: `${mock.url}/days.nc`, noDataValues: [1e20], level: 850 }),
      like('edr', { url: `${mock.url}/collections/model`, format: 'covjson', level: 2, headers: { 'X-Key': 'k' } }),
      like('pr', { url: `${mock.url}/years.nc`, observedVariable: 'rain', observedStatistic: 'sum' }),
      like('winter', { observedVariable: VARIABLE, observedAggregation: 'winter' }),
      like('windowed', { url: `${mock.url}/collections/windowed`, observedVariable: VARIABLE }),
      like('boxed', { bbox: [7, 51, 8, 51.5] }),
      like('gone', { url: `${mock.url}/gone.nc` }),
      like('bereft', { related: ['tas-model-a', 'gone'] }),
    ],
    limits: { coveragePoints: 4 },
    climate: { samplesPerRequest: 24 },
  });
});
afterAll(() => Promise.all([gateway.stop(), demo.stop(), mock.stop()]));

describe('an ensemble', () => {
  test('comes with its bounds, its models and the station, grouped by series', async () => {
    const found = await rows('tas');
    const years = range(1976, 2100);
    expect(found.map(({ series }) => series).filter((label, at, all) => label !== all[at - 1])).toEqual(ALL);
    expect(found[0]).toEqual({ value: expect.any(Number), series: 'tas', date: '1976-07-01' });
    expect(pairsOf(found, 'tas')).toEqual(truth('tas', years));
    expect(pairsOf(found, UPPER)).toEqual(truth('tas-high', years));
    expect(pairsOf(found, LOWER)).toEqual(truth('tas-low', years));
    for (const id of MODEL_IDS) {
      expect(
        pairsOf(
          found.filter(({ coverage }) => coverage === id),
          RELATED,
        ),
      ).toEqual(truth(id, years));
    }
    expect(pairsOf(found, OBSERVED)).toEqual(
      range(1966, 2025).map((year) => [`${year}-01-01`, near(yearlyMean(year))]),
    );
    const station = await gateway.json(`/api/v1/stations/${found.at(-1).station_id}`);
    expect(station.properties.label).toBe('Ellerau observatory');
  });

  test.each([
    ['include_coverage_data', ['tas']],
    ['include_coverage_uncertainty', [UPPER, LOWER]],
    ['include_coverage_related_data', [RELATED]],
    ['include_observations_data', [OBSERVED]],
    ['include_observation_data', [OBSERVED]],
  ])('%s=false leaves out %j', async (name, gone) => {
    expect(labelsOf(await rows('tas', { [name]: 'false' }))).toEqual(ALL.filter((label) => !gone.includes(label)));
  });

  test('is filtered by datetime, then smoothed with its bounds and models', async () => {
    const found = await rows('tas', { datetime: '2001/2012', coverage_data_smoothing: 'MOVING_AVERAGE_11_YEARS' });
    expect(labelsOf(found)).toEqual([...ALL.slice(0, 4).flatMap((label) => [label, `${label}_smoothed`]), OBSERVED]);
    expect(pairsOf(found, 'tas')).toEqual(truth('tas', range(2001, 2012)));
    const average = (year) => mean(range(year - 5, year + 5).map((each) => FIELDS.get('tas-low')(each, 7.45, 51.15)));
    expect(pairsOf(found, `${LOWER}_smoothed`)).toEqual(
      [2006, 2007].map((year) => [`${year}-07-01`, near(average(year))]),
    );
    const twins = found.filter(({ series }) => series === `${RELATED}_smoothed`);
    expect(twins.map(({ coverage }) => coverage)).toEqual(MODEL_IDS.flatMap((id) => [id, id]));
  });

  test.each(['observations_data_smoothing', 'observation_data_smoothing'])('%s smooths the station', async (name) => {
    const found = await rows('tas', { [name]: 'MOVING_AVERAGE_5_YEARS', datetime: '2001/2005' });
    expect(labelsOf(found)).toEqual([...ALL, `${OBSERVED}_smoothed`]);
    expect(pairsOf(found, `${OBSERVED}_smoothed`)).toEqual([
      ['2003-01-01', near(mean(range(2001, 2005).map(yearlyMean)))],
    ]);
  });

  test('is sampled at every point of a MULTIPOINT', async () => {
    const found = await rows('tas', { coords: 'MULTIPOINT(7.45 51.15, 7.9 51.5)', datetime: '2000' });
    const at = (coords) => found.filter((row) => row.coords === coords);
    expect(labelsOf(at('POINT(7.45 51.15)'))).toEqual(ALL);
    expect(labelsOf(at('POINT(7.9 51.5)'))).toEqual(ALL.slice(0, 4));
    expect(pairsOf(at('POINT(7.9 51.5)'), 'tas')).toEqual(truth('tas', [2000], [7.9, 51.5]));
  });

  test('is fetched once for a point, whatever is asked of it later', async () => {
    demo.asked.length = 0;
    await rows('tas', { coords: 'POINT(7.2 51)', datetime: '2000' });
    await rows('tas', { coords: 'point (7.20 51.0)', coverage_data_smoothing: 'LOESS_SMOOTHING' });
    expect(demo.asked.filter(({ pathname }) => pathname.startsWith('/ncss'))).toHaveLength(8);
  });

  test('fails with a related coverage that fails, and says how to do without', async () => {
    expect(await refusal(gateway, path('bereft'))).toMatchObject({
      status: 502,
      message: expect.stringMatching(/"gone".*404/),
      hints: [expect.stringContaining('include_coverage_related_data=false')],
    });
    expect(labelsOf(await rows('bereft', { include_coverage_related_data: 'false' }))).toEqual(['bereft']);
  });
});

describe('the station', () => {
  const observed = async (coords, datetime) =>
    (await rows('pr', { coords, datetime })).filter(({ series }) => series === 'rain_observations');

  test('is the nearest in metres that has values in the window', async () => {
    const listed = await gateway.json('/api/v1/stations');
    const idOf = (label) => listed.find(({ properties }) => properties.label === label).properties.id;
    expect(await observed('POINT(20 70)', '2000/2001')).toEqual([
      { value: 120, series: 'rain_observations', date: '2000-01-01', station_id: idOf('east') },
    ]);
    expect(await observed('POINT(20 70)', '')).toMatchObject([{ date: '1950-01-01', station_id: idOf('closed') }]);
  });

  test('lies within 1,000 m', async () => {
    expect(await observed('POINT(20 70.0159)', '')).toHaveLength(1);
    expect(await observed('POINT(20 70.0161)', '')).toEqual([]);
  });

  test('has a winter that begins before the window', async () => {
    const months = [-1, 0, 1].map((month) => airTemperature.value(Date.UTC(2000, month)));
    expect(pairsOf(await rows('winter', { datetime: '2000' }), OBSERVED)).toEqual([['2000-01-01', near(mean(months))]]);
  });
});

describe('sources', () => {
  const lastAsked = () => Object.fromEntries(mock.requests.at(-1).url.searchParams);

  test('NCSS is asked for all times, and every day of a 360-day calendar stays in its month', async () => {
    expect(pairsOf(await rows('days', { datetime: '2001' }), 'days')).toEqual([
      ['2001-02-28', 1],
      ['2001-02-28', 2],
      ['2001-02-28', 3],
      ['2001-03-03', 6],
    ]);
    expect(lastAsked()).toEqual({
      var: 'tas',
      latitude: '51.15',
      longitude: '7.45',
      vertCoord: '850',
      accept: 'CSV',
      temporal: 'all',
    });
  });

  test('EDR is asked for the window, and its answer is cut to it', async () => {
    expect(pairsOf(await rows('edr', { datetime: '2001-01-01/..' }), 'edr')).toEqual([['2002-01-01', 281]]);
    expect(mock.requests.at(-1)).toMatchObject({
      url: { pathname: '/collections/model/position' },
      headers: { 'x-key': 'k' },
    });
    const asked = { coords: 'POINT(7.45 51.15)', 'parameter-name': 'tas', z: '2', f: 'covjson' };
    expect(lastAsked()).toEqual({ ...asked, datetime: '2001-01-01T00:00:00Z/..' });
    expect(pairsOf(await rows('edr'), 'edr')).toEqual([
      ['2000-01-01', 280.5],
      ['2002-01-01', 281],
    ]);
    expect(lastAsked()).toEqual(asked);
  });

  test("EDR's 204 is no rows", async () => {
    expect(await rows('edr', { coords: 'POINT(5 5)', datetime: '1800' })).toEqual([]);
  });
});

describe('CoverageJSON', () => {
  test.each([
    [{ f: 'CoverageJSON' }, '*/*', 'application/vnd.cov+json'],
    [{}, 'application/vnd.cov+json', 'application/vnd.cov+json'],
    [{}, 'application/json;q=0.5, application/prs.coverage+json', 'application/prs.coverage+json'],
    [{ f: 'json' }, 'application/vnd.cov+json', 'application/json'],
    [{}, 'text/html, */*;q=0.8', 'application/json'],
    [{}, 'application/*', 'application/json'],
  ])('%j with Accept: %s is %s', async (query, Accept, type) => {
    const response = await gateway.request(path('edr', query), { headers: { Accept } });
    expect(response.headers.get('Content-Type').split(';')[0]).toBe(type);
    expect(Array.isArray(await response.json())).toBe(type === 'application/json');
  });

  test('has one PointSeries for each series and point, with the values of the rows', async () => {
    const query = { coords: 'MULTIPOINT((7.45 51.15),(7.9 51.5))', datetime: '2000/2002' };
    const { coverages } = await rows('tas', { ...query, f: 'CoverageJSON' });
    expect(coverages).toHaveLength(17);
    const asRows = coverages.flatMap(({ domain, ranges, coverage, coords, station_id }) =>
      Object.entries(ranges).flatMap(([series, { values }]) =>
        values.map((value, at) => ({
          value,
          series,
          date: domain.axes.t.values[at].slice(0, 10),
          coverage,
          coords,
          station_id,
        })),
      ),
    );
    expect(asRows).toEqual(await rows('tas', query));
    expect(coverages[1]).toMatchObject({
      domain: { domainType: 'PointSeries', axes: { x: { values: [7.9] }, y: { values: [51.5] } } },
      parameters: { tas: { unit: { symbol: 'degC' } } },
      ranges: { tas: { axisNames: ['t'], shape: [3] } },
    });
  });

  test('holds no time twice', async () => {
    const [{ domain, ranges }] = (await rows('days', { f: 'CoverageJSON' })).coverages;
    expect(domain.axes.t.values).toEqual(['2001-02-28T12:00:00Z', '2001-03-03T12:00:00Z']);
    expect(ranges.days.values).toEqual([1, 6]);
  });
});

describe('bad input', () => {
  test.each([
    ['tas', { coords: '' }, 'required'],
    ['tas', { coords: '7.45,51.15' }, 'no WKT'],
    ['tas', { coords: 'LINESTRING(7 51,8 51)' }, 'LINESTRING'],
    ['tas', { coords: 'POLYGON((7 51,8 51,8 52,7 51))' }, 'POLYGON'],
    ['tas', { coords: 'POINT EMPTY' }, 'empty'],
    ['tas', { coords: 'POINT(400000 5600000)' }, 'beyond longitude'],
    ['tas', { coords: 'POINT(51.15 7.45)' }, 'POINT(51.15 7.45) is outside the grid'],
    ['tas', { coords: 'MULTIPOINT(7.45 51.15,9 51)' }, 'POINT(9 51) is outside the grid'],
    ['edr', { coords: 'POINT(0 0)' }, 'outside the grid'],
    ['boxed', { coords: 'POINT(7.45 50.9)' }, 'It spans 7, 51, 8, 51.5'],
    ['edr', { coords: 'MULTIPOINT(1 1,2 2,3 3,4 4,5 5)' }, '5 points, but the limit is 4'],
    ['tas', { coords: 'MULTIPOINT(1 1,2 2,3 3,4 4)' }, 'limit of 24'],
    ['tas', { datetime: '2050/2000' }, 'ends before it starts'],
    ['tas', { coverage_data_smoothing: 'loess' }, 'LOESS_SMOOTHING'],
    ['tas', { observation_data_smoothing: '5' }, 'MOVING_AVERAGE_5_YEARS'],
    ['tas', { include_coverage_uncertainty: '2' }, 'true or false'],
    ['tas', { include_observations_data: 'true', include_observation_data: 'false' }, 'disagree'],
  ])('%s with %j is 400', async (id, query, cause) => {
    expect(await refusal(gateway, path(id, query))).toMatchObject({
      status: 400,
      parameter: Object.keys(query)[0],
      message: expect.stringContaining(cause),
    });
  });

  test('an unknown coverage is 404, with the known ones', async () => {
    expect(await refusal(gateway, path('snow'))).toMatchObject({
      status: 404,
      message: expect.stringContaining('Known: tas, tas-low'),
    });
  });
});

test("a station keeps to an EDR coverage's step when the window holds one value", async () => {
  const found = await rows('windowed', { datetime: '2000' });
  expect(pairsOf(found, 'windowed')).toEqual([['2000-07-01', 1]]);
  expect(pairsOf(found, OBSERVED)).toEqual([['2000-01-01', near(yearlyMean(2000))]]);
});
