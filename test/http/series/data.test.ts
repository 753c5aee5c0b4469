import { describe, expect, test } from 'vitest';
import { dataSchemas } from '../../../src/api/series/schemas.ts';
import { at, expectError, HOUR, LAST_HOUR, span, useValley } from '../../support/valley.ts';

const api = useValley({
  limits: { seriesPerRequest: 3 },
  flotReferenceValues: 'wrapped',
  timeseries: [{ match: { station: 'urn:test:summit' }, referenceValues: [{ label: 'Alert', value: 20 }] }],
});
const { id } = api;

const timespan = span(1, 2);
const PAIRS = [
  [at(1), 101.5],
  [at(2), 102.5],
];
const sample = ([timestamp, value]) => ({ timestamp, value });
const VALUES = PAIRS.map(sample);
const RAIN = [at(1), at(2)].map((timestamp) => ({ timestamp, value: 0.1 }));
const data = (query, series = 'mill.level') => `timeseries/${id[series]}/getData?${query}`;

async function posted(path, body) {
  const response = await api.post(path, body);
  expect(response.status).toBe(200);
  return dataSchemas().keyed.parse(await response.json());
}

describe('one series', () => {
  test.each(['timeseries/ID/getData', 'timeseries/ID/getData/', 'timeseries/ID/getData.json', 'datasets/ID/data'])(
    '%s gives the values, both ends included',
    async (path) => {
      expect(await api.get(`${path.replace('ID', id['mill.level'])}?timespan=${timespan}`)).toEqual({ values: VALUES });
    },
  );

  test.each([
    ['tvp', () => ({ values: VALUES })],
    ['unknown', () => ({ values: VALUES })],
    ['flot', () => ({ values: PAIRS })],
    ['flotcharts', () => ({ values: PAIRS })],
    ['highcharts', () => ({ name: id['mill.level'], data: PAIRS })],
    ['HighChart', () => ({ name: id['mill.level'], data: PAIRS })],
  ])('format=%s is plain by GET, and keyed by POST', async (format, expected) => {
    expect(dataSchemas().plain.parse(await api.get(data(`timespan=${timespan}&format=${format}`)))).toEqual(expected());
    const keyed = await posted('timeseries/getData', { timeseries: [id['mill.level']], timespan, format });
    expect(keyed).toEqual(/high/i.test(format) ? [expected()] : { [id['mill.level']]: expected() });
  });

  test('an empty window is 200', async () => {
    expect(await api.get(data('timespan=2020-01-01/P1D'))).toEqual({ values: [] });
    expect((await api.get(data('timespan=2025-01-01/P1D&format=highcharts'))).data).toEqual([]);
  });

  test('nil and noDataValues are null, and a number close to one of them is not', async () => {
    const { values } = await api.get(data(`timespan=${span(9, 14)}`, 'dam.level'));
    expect(values.map(({ value }) => value)).toEqual([9, null, null, -999.5, 1234567.123456, 1e-7]);
  });

  test('a long answer arrives whole', async () => {
    const expected = Array.from({ length: LAST_HOUR + 1 }, (_, hour) => sample([at(hour), 100.5 + hour]));
    expect(await api.get(data('timespan=2023-12-01/P6M'))).toEqual({ values: expected });
  });

  test('offset and limit page the final values', async () => {
    const response = await api.request(data(`timespan=${span(0, 9)}&offset=1&limit=2`));
    expect(await response.json()).toEqual({ values: VALUES });
    expect(response.headers.get('Link')).toMatch(/timespan=[^>]+&offset=8&limit=2>; rel="last"/);
    const last = await api.get(data(`timespan=${span(0, 9)}&generalize=true&threshold=2&offset=1`));
    expect(last.values).toEqual([sample([at(9), 109.5])]);
  });

  test('an unknown series is 404, as JSON whatever was asked for', async () => {
    for (const suffix of ['', '.csv', '.zip'])
      await expectError(api.request(`timeseries/ts_0/getData${suffix}`), 404, 'ts_0');
  });
});

describe('expanded=true', () => {
  const before = [at(0), 100.5];
  const after = [at(3), 103.5];
  const expanded = async (query) => dataSchemas().keyed.parse(await api.get(data(`expanded=true&${query}`)));

  test('keys the answer and adds the nearest values strictly outside', async () => {
    const extra = { referenceValues: {}, valueBeforeTimespan: sample(before), valueAfterTimespan: sample(after) };
    const pairs = { valueBeforeTimespan: before, valueAfterTimespan: after };
    const own = id['mill.level'];
    expect(await expanded(`timespan=${timespan}`)).toEqual({ [own]: { values: VALUES, extra } });
    expect(await expanded(`timespan=${timespan}&format=flot`)).toEqual({
      [own]: { values: PAIRS, referenceValues: {}, ...pairs },
    });
    expect(await expanded(`timespan=${timespan}&format=highcharts`)).toEqual([{ name: own, data: PAIRS, ...pairs }]);
  });

  test.each([`timespan=${span(0, LAST_HOUR)}`, `timespan=${timespan}&expandWithNextValuesBeyondInterval=false`])(
    'with %s neighbours are null in tvp, and left out elsewhere',
    async (query) => {
      const { extra } = (await expanded(query))[id['mill.level']];
      expect(extra).toEqual({ referenceValues: {}, valueBeforeTimespan: null, valueAfterTimespan: null });
      const flot = (await expanded(`${query}&format=flot`))[id['mill.level']];
      expect(Object.keys(flot)).toEqual(['values', 'referenceValues']);
    },
  );

  test('flotReferenceValues can wrap reference values', async () => {
    const answer = await api.get(data(`expanded=true&format=flot&timespan=${timespan}`, 'summit.rain'));
    const { referenceValues } = dataSchemas().keyed.parse(answer)[id['summit.rain']];
    expect(Object.values(referenceValues)).toEqual([{ values: [1, 2].map((hour) => [at(hour), 20]) }]);
  });

  test('a window far from the data still has its neighbour', async () => {
    const flot = async (window) => (await expanded(`format=flot&timespan=${window}`))[id['mill.level']];
    expect((await flot('2026-01-01/P1D')).valueBeforeTimespan).toEqual([at(LAST_HOUR), 100.5 + LAST_HOUR]);
    expect((await flot('2001-01-01/P1D')).valueAfterTimespan).toEqual(before);
  });
});

describe('several series', () => {
  const both = () => [id['mill.level'], id['mill.rain']];
  const expected = () => ({ [both()[0]]: { values: VALUES }, [both()[1]]: { values: RAIN } });

  test.each(['timeseries/getData', 'timeseries/getData.json', 'datasets/data/'])(
    '%s takes ids in any of three members',
    async (path) => {
      const styleOptions = Object.fromEntries(both().map((each) => [each, { chartType: 'line' }]));
      for (const names of [{ timeseries: both() }, { datasets: both() }, { styleOptions }]) {
        expect(await posted(path, { ...names, timespan })).toEqual(expected());
      }
      expect(await api.get(`${path}?timeseries=${both()}&timespan=${timespan}`)).toEqual(expected());
    },
  );

  test('the query counts too, and the body wins', async () => {
    const answer = await posted(`timeseries/getData?format=flot&timespan=${span(5, 9)}`, {
      timeseries: [both()[0], both()[0]],
      TimeSpan: timespan,
      expanded: true,
      expandWithNextValuesBeyondInterval: false,
      threshold: null,
    });
    expect(answer).toEqual({ [both()[0]]: { values: PAIRS, referenceValues: {} } });
  });

  test.each([
    [() => ({ timeseries: [id['mill.level'], 'ts_0'] }), 404, 'ts_0'],
    [() => ({ timespan }), 400, 'No series'],
    [() => ({ timeseries: [7] }), 400, 'Invalid timeseries'],
    [() => ({ timeseries: ['a', 'b', 'c', 'd'] }), 400, 'limit of 3'],
    [() => ({ timeseries: both(), timespan: 7 }), 400, 'Invalid timespan'],
    [() => ({ timeseries: both(), timespan: '2023-01-01/P371D' }), 400, 'P370D'],
    [() => both(), 400, 'JSON object'],
  ])('a bad body is refused: %#', (body, status, cause) =>
    expectError(api.post('timeseries/getData', body()), status, cause),
  );

  test('a body that is no JSON is refused', async () => {
    const send = (type) =>
      api.request('timeseries/getData', { method: 'POST', headers: { 'Content-Type': type }, body: '{' });
    await expectError(send('application/json'), 400, 'not JSON');
    await expectError(send('text/plain'), 415, 'application/json');
  });
});

describe('timespan', () => {
  test.each([
    ['2024-01-02/2024-01-03', 24, 48],
    ['PT6h/2024-01-02TZ', 18, 24],
    ['P0Y0M3D/2024-01-05TZ', 24, 96],
    ['2024-01-02T00:00:00Z/pt2h', 24, 26],
    ['2024-01-01T05:00/2024-01-01T07:00', 5, 7],
    ['2024-01-01T05:00:00%2B02:00/2024-01-01T05:00:00-01:00', 3, 6],
    ['2024-01-01T05:00:00+02:00/PT1H', 3, 4],
    ['2024-01-01T01:00:00.001Z/2024-01-01T03:59:59.999Z', 2, 3],
    ['2024-01-01T05:00Z/2024-01-01T05:00Z', 5, 5],
    ['2024-02-01/P1M', 31 * 24, 60 * 24],
    ['P1Y/2025-01-01', 0, LAST_HOUR],
    ['2023-01-01/P370D', 0, 5 * 24],
  ])('%s is hour %d to %d', async (text, first, last) => {
    const { values } = await api.get(data(`timespan=${text}`));
    expect([values[0].timestamp, values.at(-1).timestamp, values.length]).toEqual([
      at(first),
      at(last),
      last - first + 1,
    ]);
  });

  test.each([
    ['', 7 * 24],
    ['timespan=PT5H/now', 5],
  ])('?%s is the past %d hours', async (query, hours) => {
    const asked = Date.now();
    const { values } = await api.get(data(query, 'harbour.tide'));
    expect(values).toHaveLength(hours);
    expect(values.at(-1).timestamp).toBeGreaterThan(asked - HOUR);
  });

  test.each([
    ['2024-01-02/2024-01-01', 'ends before it starts'],
    ['yesterday/now', '"yesterday"'],
    ['2024-02-30/P1D', '"2024-02-30"'],
    ['2024-01-01', 'two parts'],
    ['P1D/P2D', 'one part must be a time'],
    ['2023-01-01/P370DT1S', 'P370D'],
  ])('%s is 400 in every format', async (text, cause) => {
    for (const route of ['timeseries/ID/getData', 'timeseries/ID/getData.zip', 'datasets/ID/data.csv']) {
      await expectError(api.request(`${route.replace('ID', id['mill.level'])}?timespan=${text}`), 400, cause);
    }
  });
});
