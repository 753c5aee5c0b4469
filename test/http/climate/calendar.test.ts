import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { coveragePath, observationsPath, pairsOf, range, refusal } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { hour, plainSeries, startPlainSos } from '../../support/plain-sos.ts';
import { startServer } from '../../support/server.ts';

const HOUR = 3_600_000;
const month = (index) => Date.UTC(1991, index);
const iso = (time, zone = 'Z') =>
  new Date(time + (zone === 'Z' ? 0 : Number.parseInt(zone, 10) * HOUR)).toISOString().replace('.000Z', zone);
const observation = (id, time, result) => `<member><Observation><phenomenonTime>${time}</phenomenonTime>
  <procedure xlink:href="${id}"/><observedProperty xlink:href="${id}"/><featureOfInterest xlink:href="${id}"/>
  ${result}</Observation></member>`;

/** Rows are `[timestamp, value, start of the period]`. */
const measurements =
  (zone?, uom = 'mm') =>
  (id, rows) =>
    rows.map(([time, value, start]) => {
      const when =
        start === undefined
          ? `<TimeInstant><timePosition>${iso(time, zone)}</timePosition></TimeInstant>`
          : `<TimePeriod><beginPosition>${iso(start, zone)}</beginPosition><endPosition>${iso(time, zone)}</endPosition></TimePeriod>`;
      return observation(id, when, `<result uom="${uom}">${value}</result>`);
    });

const waterMl = (type, zone?) => (id, rows) => {
  const points = rows.map(
    ([time, value]) =>
      `<point><MeasurementTVP><time>${iso(time, zone)}</time><value>${value}</value></MeasurementTVP></point>`,
  );
  const series = `<MeasurementTimeseries><defaultPointMetadata><DefaultTVPMeasurementMetadata><uom code="mm"/>
    <interpolationType xlink:href="http://www.opengis.net/def/waterml/2.0/interpolationType/${type}"/>
    </DefaultTVPMeasurementMetadata></defaultPointMetadata>${points.join('')}</MeasurementTimeseries>`;
  return [observation(id, '', `<result>${series}</result>`)];
};

/** Each value is the number of its month, plus 100 for each year since 1991. */
const months = (row) => range(0, 35).map((at) => row(at, (at % 12) + 1 + 100 * Math.floor(at / 12)));
const sydney = (at) => month(at) - 10 * HOUR;
const MONTHLY = {
  periods: [measurements(), months((at, value) => [month(at + 1), value, month(at)])],
  'periods-in-utc': [measurements(), months((at, value) => [sydney(at + 1), value, sydney(at)])],
  'periods-west': [
    measurements('-05:00'),
    months((at, value) => [month(at + 1) + 5 * HOUR, value, month(at) + 5 * HOUR]),
  ],
  offset: [measurements('+10:00'), months((at, value) => [sydney(at), value])],
  succeeding: [waterMl('AverageSucc', '+10:00'), months((at, value) => [sydney(at), value])],
  preceding: [waterMl('AveragePrec'), months((at, value) => [month(at + 1), value])],
  configured: [measurements(), months((at, value) => [month(at + 1), value])],
};
const years = (value) => range(0, 9).map((at) => [month(12 * at + 12), value(at), month(12 * at)]);
const SERIES = {
  ...MONTHLY,
  years: [measurements(), years((at) => (100 + at) / 10)],
  normals: [measurements(), range(0, 2).map((at) => [month(120 * at + 120), at, month(120 * at)])],
  hours: [measurements('+10:00'), range(-1, 2).map((at) => [sydney(12) + at * HOUR, at, sydney(12) + (at - 1) * HOUR])],
  wind_direction: [
    measurements('Z', 'deg'),
    range(0, 119).map((at) => [month(at), ((at % 2 ? 350 : 0) + Math.floor(at / 12)) % 360]),
  ],
};
const TREND = { include_mann_kendall_trend: 'true' };
let sos;
let edr;
let gateway;
let inUtc;

const answer = (id, query = {}, from = gateway) => from.json(observationsPath(query, id, id));
const pairs = async (id, query = {}, label = id) => pairsOf((await answer(id, query)).values, label);

beforeAll(async () => {
  const hoursOf = (rows) => [rows[0], rows.at(-1)].map(([time]) => (time - hour(0)) / HOUR);
  const listed = Object.entries(SERIES).map(([id, [, rows]]) => plainSeries(id, id, id, 0, hoursOf(rows)));
  sos = await startPlainSos(listed, {
    operations: ['GetDataAvailability'],
    intercept({ request, procedure, temporalFilter }) {
      if (request !== 'GetObservation') return undefined;
      const [from, to] = temporalFilter?.split(',')[1].split('/').map(Date.parse) ?? [-Infinity, Infinity];
      const [write, rows] = SERIES[procedure] ?? [undefined, []];
      const within = rows.filter(([time]) => time >= from && time <= to);
      const members = within.length ? write(procedure, within).join('') : '';
      return `<ObservationCollection xmlns:xlink="http://www.w3.org/1999/xlink">${members}</ObservationCollection>`;
    },
  });
  edr = await startServer(({ url }, response) => {
    const [from, to] = url.searchParams.get('datetime')?.split('/').map(Date.parse) ?? [-Infinity, Infinity];
    const rows = years((at) => at).filter(([time]) => time >= from && time <= to);
    const t = {
      values: rows.map(([end]) => iso(end)),
      bounds: rows.flatMap(([end, , start]) => [iso(start), iso(end)]),
    };
    const ranges = { tas: { values: rows.map(([, value]) => value) } };
    response.end(JSON.stringify({ type: 'Coverage', domain: { axes: { t } }, ranges }));
  });
  [gateway, inUtc] = await Promise.all([
    startGateway({
      sos: [{ url: sos.url, id: 'sos' }],
      timeseries: [{ match: { procedure: 'configured' }, period: { length: 'P1M', timestamp: 'end' } }],
      coverages: [{ id: 'tas', url: `${edr.url}/collections/tas` }],
      climate: { minimumTrendYears: 3 },
    }),
    startGateway({ sos: [{ url: sos.url, id: 'sos', timezone: 'UTC' }] }),
  ]);
});
afterAll(() => Promise.all([gateway, inUtc, sos, edr].map((running) => running.stop())));

describe.each(Object.keys(MONTHLY))('monthly values (%s)', (id) => {
  test('count for their own month and year', async () => {
    expect(await pairs(id, { datetime: '1992-02/1992-03' })).toEqual([
      ['1992-02-01', 102],
      ['1992-03-01', 103],
    ]);
    expect(await pairs(id, { month: 1 })).toEqual(range(0, 2).map((at) => [`${1991 + at}-01-01`, 1 + 100 * at]));
    expect(await pairs(id, { month: 12, datetime: '1993' })).toEqual([['1993-12-01', 212]]);
    const { mann_kendall_trend: trend, values } = await answer(id, TREND);
    expect([trend.slope, trend.intercept]).toEqual([100, 6.5]);
    expect(pairsOf(values, 'mann_kendall_trend').map(([date]) => date)).toEqual([
      '1991-07-01',
      '1992-07-01',
      '1993-07-01',
    ]);
  });
});

test('a configured timezone comes before the written offset', async () => {
  expect((await answer('offset', { month: 1 }, inUtc)).values[0]).toMatchObject({ date: '1991-01-31', value: 2 });
});

test('yearly totals make their own decade and trend, without binary noise', async () => {
  const { values, mann_kendall_trend: trend } = await answer('years', { ...TREND, include_decade_aggregation: 'true' });
  expect(pairsOf(values, 'decade-1991-2000')).toEqual([['1991-01-01', 10.45]]);
  expect([trend.slope, trend.intercept]).toEqual([0.1, 10]);
  expect(pairsOf(values, 'mann_kendall_trend')).toEqual(pairsOf(values, 'years'));
  const smoothed = await pairs('years', { smoothing: 'LOESS_SMOOTHING' }, 'years_smoothed');
  expect(smoothed).toEqual(pairsOf(values, 'years'));
});

test.each([
  ['years', { month: 1 }, 'month'],
  ['normals', TREND, 'include_mann_kendall_trend'],
  ['normals', { smoothing: 'LOESS_SMOOTHING' }, 'smoothing_algorithm'],
])('%s with %j are refused, as their periods are longer', async (id, query, parameter) => {
  expect(await refusal(gateway, observationsPath(query, id, id))).toMatchObject({
    status: 400,
    code: 'PeriodTooLong',
    parameter,
  });
  expect(await pairs(id, { datetime: '1991-01' })).toEqual([]);
  expect((await pairs(id))[0][0]).toBe('1991-01-01');
});

test('hours have their local date and keep their timestamps, which a datetime with a time compares', async () => {
  expect((await answer('hours', { datetime: '1991', details: 'true' })).values.at(-1)).toEqual({
    value: 0,
    series: 'hours',
    date: '1991-12-31',
    time: '1991-12-31T14:00:00Z',
    timestart: '1991-12-31T13:00:00Z',
    timeend: '1991-12-31T14:00:00Z',
  });
  expect(await pairs('hours', { datetime: '1991-12-31T14:00:00Z/1991-12-31T15:00:00Z' })).toEqual([
    ['1991-12-31', 0],
    ['1992-01-01', 1],
  ]);
});

test('directions have circular means, and a trend across north', async () => {
  const query = { ...TREND, include_decade_aggregation: 'true', smoothing: 'MOVING_AVERAGE_5_YEARS' };
  const { values, mann_kendall_trend: trend } = await answer('wind_direction', query);
  const numbers = (label) => pairsOf(values, label).map(([, value]) => value);
  expect(numbers('decade-1991-2000')).toEqual([359.5]);
  expect(numbers('wind_direction_smoothed')).toEqual([357, 358, 359, 0, 1, 2]);
  expect(trend).toMatchObject({ slope: 1, intercept: 355, trend: 'increasing' });
  expect(numbers('mann_kendall_trend').at(-1)).toBe(4);
});

test("a coverage's bounds date its values, and are passed on in CoverageJSON", async () => {
  expect(pairsOf(await gateway.json(coveragePath('tas', { datetime: '1993' })), 'tas')).toEqual([['1993-01-01', 2]]);
  const [{ domain }] = (await gateway.json(coveragePath('tas', { datetime: '1993', f: 'CoverageJSON' }))).coverages;
  expect(domain.axes.t).toEqual({
    values: ['1993-01-01T00:00:00Z'],
    bounds: ['1993-01-01T00:00:00Z', '1994-01-01T00:00:00Z'],
  });
});
