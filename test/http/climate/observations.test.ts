import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { airTemperature } from '../../../demo/data/climate.ts';
import { startDemo } from '../../../demo/server.ts';
import {
  labelsOf,
  mean,
  pairsOf,
  observationsPath as path,
  range,
  refusal,
  STATION,
  seriesOf,
  VARIABLE,
  yearlyMean,
} from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';

const HOUR = 3_600_000;
const yearly = (first, values) => values.map((value, index) => [Date.UTC(first + index, 0), value]);
const series = [
  seriesOf('check', yearly(2001, [10, 10.4, 10.1, 10.9, 10.4, 11.2, 11, 11.6])),
  seriesOf(
    'gappy',
    yearly(
      1951,
      range(0, 19).map((n) => (n === 3 ? null : 2 * n)),
    ).toSpliced(12, 2),
  ),
  seriesOf('twice', yearly(2001, [1, 2]), { sensor: 'old' }),
  seriesOf('twice', yearly(2001, [3, 4]), { sensor: 'new' }),
  seriesOf(
    'http://example.org/a b/1',
    range(0, 47).map((hour) => [Date.UTC(2020, 0, 1, hour), hour]),
  ),
];
const atLocalMidnight = seriesOf(
  'rome',
  range(0, 23).map((month) => [Date.UTC(2000, month) - HOUR, month]),
);
const near = (value) => expect.closeTo(value, 9);
const TREND = { include_mann_kendall_trend: 'true' };
let demo;
let local;
let gateway;
const rows = async (...where) => (await gateway.json(path(...where))).values;

beforeAll(async () => {
  demo = await startDemo({ dataset: { title: 'Test', series } });
  local = await startDemo({ dataset: { title: 'Local', series: [atLocalMidnight] } });
  gateway = await startGateway({
    sos: [
      { id: 'test', url: `${demo.url}/sos` },
      { id: 'observatory', url: `${demo.url}/observatory/sos` },
      { id: 'local', url: `${local.url}/sos`, timezone: '+01:00' },
    ],
    climate: { minimumTrendYears: 8 },
    requestIntervalRestriction: 'P1D',
  });
});
afterAll(() => Promise.all([gateway.stop(), demo.stop(), local.stop()]));

describe('values', () => {
  test('are all there by default, whatever requestIntervalRestriction says', async () => {
    const values = airTemperature.times.map((time) => ({
      value: airTemperature.value(time) + 0,
      series: VARIABLE,
      date: new Date(time).toISOString().slice(0, 10),
    }));
    expect(await gateway.json(path())).toEqual({ station_id: STATION, mann_kendall_trend: null, values });
  });

  test('are found by the ids of the Series API too', async () => {
    const listed = await gateway.json('/api/v1/timeseries?expanded=true');
    const { station, parameters } = listed.find(({ label }) => label.includes('check'));
    const answer = await gateway.json(path({ datetime: '2002' }, station.properties.id, parameters.phenomenon.id));
    expect(answer.station_id).toBe(station.properties.id);
    expect(answer.values).toEqual([{ value: 10.4, series: parameters.phenomenon.id, date: '2002-01-01' }]);
  });

  test.each([
    ['1990-05-01T00:00:00Z', '1990-05-01', '1990-05-01'],
    ['1990-05-01T02:00:00+02:00', '1990-05-01', '1990-05-01'],
    ['1990-05-01T02:00:00 02:00', '1990-05-01', '1990-05-01'],
    ['1990-05-01', '1990-05-01', '1990-05-01'],
    ['1990-05-01T00:00:00Z/1990-08-01T00:00:00Z', '1990-05-01', '1990-08-01'],
    ['1990-05-01T00:00:01Z/1990-07-31T23:59:59Z', '1990-06-01', '1990-07-01'],
    ['1991/2020', '1991-01-01', '2020-12-01'],
    ['../1970-01-01', '1966-01-01', '1970-01-01'],
    ['/1970-01-01', '1966-01-01', '1970-01-01'],
    ['2025-03-01/..', '2025-03-01', '2025-12-01'],
    ['2025-03-01/', '2025-03-01', '2025-12-01'],
    ['../..', '1966-01-01', '2025-12-01'],
    ['', '1966-01-01', '2025-12-01'],
    ['0000/9999', '1966-01-01', '2025-12-01'],
    ['1900', undefined, undefined],
    ['2300/..', undefined, undefined],
  ])('datetime=%s runs from %s to %s', async (datetime, first, last) => {
    const found = await rows({ datetime });
    expect([found[0]?.date, found.at(-1)?.date]).toEqual([first, last]);
  });

  test('month keeps one month, and the derived series rest on it', async () => {
    const found = await rows({ month: '7', datetime: '1981/1990', include_decade_aggregation: 'true' });
    const julys = range(1981, 1990).map((year) => [`${year}-07-01`, airTemperature.value(Date.UTC(year, 6))]);
    expect(pairsOf(found, VARIABLE)).toEqual(julys);
    expect(pairsOf(found, 'decade-1981-1990')).toEqual([['1981-01-01', near(mean(julys.map(([, value]) => value)))]]);
  });

  test('a nil value has no row', async () => {
    const found = await rows({ datetime: '1953/1955' }, 'gappy', 'tas');
    expect(found.map(({ date }) => date)).toEqual(['1953-01-01', '1955-01-01']);
  });

  test('several a day carry their time, and an identifier may be a URL', async () => {
    const found = await rows({ datetime: '2020-01-02' }, 'http://example.org/a b/1', 'tas');
    expect(found).toHaveLength(24);
    expect(found[1]).toEqual({ value: 25, series: 'tas', date: '2020-01-02', time: '2020-01-02T01:00:00Z' });
  });

  test("months stamped at local midnight count by their SOS's clock", async () => {
    const found = await rows({ datetime: '2001' }, 'rome', 'tas');
    expect([found.length, found[0]]).toEqual([12, { value: 12, series: 'tas', date: '2001-01-01' }]);
  });

  test('of several series that match, timeseries picks one', async () => {
    const { status, message } = await refusal(gateway, path({}, 'twice', 'tas'));
    expect(status).toBe(400);
    const [, timeseries] = /(\w+) \(new-sensor/.exec(message);
    expect(message).toContain('old-sensor');
    expect((await rows({ timeseries }, 'twice', 'tas')).map(({ value }) => value)).toEqual([3, 4]);
    expect(await refusal(gateway, path({ timeseries }))).toMatchObject({ status: 400, parameter: 'timeseries' });
  });
});

describe('derived series', () => {
  test.each([
    ['smoothing_algorithm', 5],
    ['smoothing', 11],
  ])('%s gives a moving average of %i yearly means, within datetime', async (name, width) => {
    const found = await rows({ [name]: `MOVING_AVERAGE_${width}_YEARS`, datetime: '1981/2000' });
    const reach = (width - 1) / 2;
    expect(labelsOf(found)).toEqual([VARIABLE, `${VARIABLE}_smoothed`]);
    expect(pairsOf(found, `${VARIABLE}_smoothed`)).toEqual(
      range(1981 + reach, 2000 - reach).map((year) => [
        `${year}-07-01`,
        near(mean(range(year - reach, year + reach).map(yearlyMean))),
      ]),
    );
  });

  test('NO_SMOOTHING adds nothing, and may stand in a list', async () => {
    expect(labelsOf(await rows({ smoothing: 'NO_SMOOTHING' }))).toEqual([VARIABLE]);
    expect(labelsOf(await rows('smoothing=NO_SMOOTHING&smoothing=LOESS_SMOOTHING'))).toHaveLength(2);
  });

  test.each(['include_decade_aggregation', 'include_decade_data'])(
    '%s gives the decades of seven years or more',
    async (name) => {
      expect(await rows({ [name]: 'True', include_observations_data: 'false' })).toEqual(
        [1971, 1981, 1991, 2001, 2011].map((year) => ({
          value: near(mean(range(year, year + 9).map(yearlyMean))),
          series: `decade-${year}-${year + 9}`,
          date: `${year}-01-01`,
        })),
      );
    },
  );

  test('eight known years give the known trend and LOESS', async () => {
    const answer = await gateway.json(path({ ...TREND, smoothing: 'LOESS_SMOOTHING' }, 'check', 'tas'));
    const rounded = (value) => expect.closeTo(value, 5);
    expect(answer.mann_kendall_trend).toEqual({
      s: 21,
      var_s: rounded(64.333333),
      z: rounded(2.493515),
      p: rounded(0.012649),
      significance: rounded(0.987351),
      tau: 0.75,
      slope: near(0.2),
      intercept: near(9.95),
      trend: 'increasing',
    });
    const loess = [10.043831, 10.229932, 10.424845, 10.51328, 10.778986, 10.882889, 11.179277, 11.552139];
    expect(pairsOf(answer.values, 'tas_smoothed')).toEqual(loess.map((y, x) => [`${2001 + x}-01-01`, rounded(y)]));
    expect(pairsOf(answer.values, 'mann_kendall_trend')).toEqual(
      range(0, 7).map((x) => [`${2001 + x}-01-01`, near(9.95 + 0.2 * x)]),
    );
  });

  test('missing years neither steepen the slope nor get a row', async () => {
    const { mann_kendall_trend, values } = await gateway.json(path(TREND, 'gappy', 'tas'));
    expect(mann_kendall_trend).toMatchObject({ slope: 2, intercept: 0 });
    expect(pairsOf(values, 'mann_kendall_trend')).toEqual(pairsOf(values, 'tas'));
  });

  test.each(['mann_kendall_trend', 'mann_kendall'])(
    '%s_start_year and _end_year bound the trend alone',
    async (prefix) => {
      const bounded = await gateway.json(
        path({ ...TREND, [`${prefix}_start_year`]: 1981, [`${prefix}_end_year`]: 2010 }),
      );
      const filtered = await gateway.json(path({ ...TREND, datetime: '1981/2010' }));
      expect(bounded.mann_kendall_trend).toEqual(filtered.mann_kendall_trend);
      expect(pairsOf(bounded.values, 'mann_kendall_trend').map(([date]) => date)).toEqual(
        range(1981, 2010).map((year) => `${year}-07-01`),
      );
      expect(pairsOf(bounded.values, VARIABLE)).toHaveLength(720);
    },
  );

  test('CoverageJSON holds each series, and the trend', async () => {
    const answer = await gateway.json(path({ ...TREND, f: 'CoverageJSON' }, 'check', 'tas'));
    expect(answer).toMatchObject({ type: 'CoverageCollection', mann_kendall_trend: { s: 21 } });
    expect(answer.coverages.map(({ ranges }) => Object.keys(ranges))).toEqual([['tas'], ['mann_kendall_trend']]);
    expect(answer.coverages[0].domain.axes).toMatchObject({ x: { values: [11] }, y: { values: [45] } });
  });
});

describe('bad input', () => {
  test.each([
    ['datetime=2000/1990', 'datetime', 'ends before it starts'],
    ['datetime=1990-02-30', 'datetime', 'no valid date'],
    ['datetime=yesterday', 'datetime', '"yesterday"'],
    ['datetime=1990/2000/2010', 'datetime', 'more than two parts'],
    ['datetime=1990&datetime=1991', 'datetime', 'only once'],
    ['month=13', 'month', '1 to 12'],
    ['month=July', 'month', '1 to 12'],
    ['month=1&month=2', 'month', '1 to 12'],
    ['smoothing=SPLINE', 'smoothing', 'NO_SMOOTHING, MOVING_AVERAGE_5_YEARS, MOVING_AVERAGE_11_YEARS, LOESS_SMOOTHING'],
    ['smoothing=LOESS_SMOOTHING&smoothing=SPLINE', 'smoothing', 'SPLINE'],
    ['smoothing=LOESS_SMOOTHING&smoothing_algorithm=MOVING_AVERAGE_5_YEARS', 'smoothing_algorithm', 'one algorithm'],
    ['include_observations_data=maybe', 'include_observations_data', 'true or false'],
    ['include_decade_data=true&include_decade_aggregation=false', 'include_decade_aggregation', 'disagree'],
    [
      'include_mann_kendall_trend=true&datetime=2001/2007',
      'include_mann_kendall_trend',
      'needs 8 yearly values, but there are 7',
    ],
    ['include_mann_kendall_trend=true&datetime=2001-02/2008', 'include_mann_kendall_trend', 'there are 7'],
    ['mann_kendall_start_year=2000&mann_kendall_end_year=1990', 'mann_kendall_trend_end_year', 'before it starts'],
    ['mann_kendall_trend_start_year=1990.5', 'mann_kendall_trend_start_year', 'whole number'],
    ['f=xml', 'f', 'json or CoverageJSON'],
  ])('%s is 400', async (query, parameter, cause) => {
    expect(await refusal(gateway, path(query))).toMatchObject({
      status: 400,
      parameter,
      message: expect.stringContaining(cause),
    });
  });

  test.each([
    [path({}, 'nowhere'), 'no station "nowhere"'],
    [path({}, 'check', 'pr'), 'no variable "pr", only tas'],
    [path({ timeseries: 'ts_0' }), 'ts_0'],
  ])('%s is 404', async (asked, cause) => {
    expect(await refusal(gateway, asked)).toMatchObject({ status: 404, message: expect.stringContaining(cause) });
  });
});
