import { describe, expect, test } from 'vitest';
import { metadataSchemas } from '../../../src/api/series/schemas.ts';
import { at, expectError, LAST_HOUR, span, useValley } from '../../support/valley.ts';

const MILL_LEVEL = 'ts_cc344a167a075248';
const ALERT = 'ref_8ecb222c905e042a';
const INTERVALS = [
  { name: 'low', upper: '120', color: '#00aa00' },
  { name: 'high', lower: '120.0', color: '#cc3300' },
];
const BARS = { chartType: 'bar', properties: { interval: 'byHour', width: '0.6', color: '#2255aa' } };
const DASHES = { chartType: 'line', properties: { lineType: 'dashed' } };

const api = useValley({
  externalUrl: 'https://water.example/weir/',
  corsOrigins: ['https://app.example'],
  requestIntervalRestriction: 'P3D',
  generalizer: { defaultGeneralizer: 'dp', noDataGapThreshold: 5 },
  license: 'CC0',
  labels: {
    'urn:test:summit': 'Hilltop',
    sta_61bd1a17aaf83baa: { fr: 'Pont', de: 'Not used: the SOS has one' },
    Alert: { de: 'Alarm' },
    Water: { de: 'Wasser' },
  },
  timeseries: [
    {
      match: { id: MILL_LEVEL },
      renderingHints: { properties: { type: 'dashed' } },
      referenceValues: [
        { label: 'Alert', value: 150 },
        { label: 'Downstream', series: { station: 'urn:test:bridge', phenomenon: 'urn:test:level' } },
        { label: 'Gone', series: { id: 'ts_0' } },
      ],
    },
    {
      match: { phenomenon: 'urn:test:level' },
      category: 'Water',
      statusIntervals: [{ ...INTERVALS[0], upper: 120 }, INTERVALS[1]],
      renderingHints: { properties: { color: '#000000' } },
    },
    {
      match: { phenomenon: 'phe_f1accdb57dd47522' },
      renderingHints: { chartType: 'bar', properties: { ...BARS.properties, width: 0.6 } },
      referenceValues: [{ label: 'Level here', series: { phenomenon: 'urn:test:level' } }],
    },
    { match: { service: 'coast' }, license: 'CC BY 4.0' },
  ],
});
const { id } = api;

describe('status intervals and rendering hints', () => {
  const listed = async (query) => (await api.get(`timeseries?${query}`)).find((series) => series.id === MILL_LEVEL);

  test('come from the series, else its phenomenon, with numbers as strings', async () => {
    const item = await api.get(`timeseries/${MILL_LEVEL}`);
    expect(metadataSchemas().timeseries.parse(item)).toMatchObject({
      statusIntervals: INTERVALS,
      extras: ['license', 'statusIntervals', 'renderingHints'],
    });
    expect(item.renderingHints).toEqual(DASHES);
    expect((await api.get(`datasets/${id['dam.level']}`)).renderingHints.properties).toEqual({ color: '#000000' });
    const rain = await api.get(`timeseries/${id['summit.rain']}`);
    expect([rain.renderingHints, rain.statusIntervals]).toEqual([BARS, undefined]);
  });

  test.each([
    ['', undefined, undefined],
    ['status_intervals=true', INTERVALS, undefined],
    ['rendering_hints=true', undefined, DASHES],
    ['expanded=true', INTERVALS, DASHES],
  ])('in the list ?%s', async (query, intervals, hints) => {
    const { statusIntervals, renderingHints } = await listed(query);
    expect([statusIntervals, renderingHints]).toEqual([intervals, hints]);
  });
});

describe('extras', () => {
  test('of a series can be chosen with fields', async () => {
    const all = { license: 'CC0', statusIntervals: INTERVALS, renderingHints: DASHES };
    expect(await api.get(`timeseries/${MILL_LEVEL}/extras`)).toEqual(all);
    expect(await api.get(`datasets/${MILL_LEVEL}/extras?fields=license,renderinghints,other`)).toEqual({
      license: 'CC0',
      renderingHints: DASHES,
    });
    expect(await api.get(`timeseries/${MILL_LEVEL}/extras?fields=other`)).toEqual({});
  });

  test("everything has a licence: its service's, or the general one", async () => {
    expect(await api.get('services/valley/extras')).toEqual({ license: 'CC0' });
    expect((await api.get(`phenomena/${id['phenomena Tide']}`)).extras).toEqual(['license']);
    expect(await api.get(`stations/${id['stations Harbour']}/extras`)).toEqual({ license: 'CC BY 4.0' });
  });

  test("a platform's parents are its procedures' parents, or those procedures themselves", async () => {
    const parents = async (label) => (await api.get(`platforms/${id[`stations ${label}`]}/extras`)).parents.procedures;
    expect(await parents('Hilltop')).toEqual([{ id: id['procedures Sensor summit'], label: 'Sensor summit' }]);
    const [network, ...others] = await parents('Mill Weir');
    expect([network.label, others]).toEqual(['network', []]);
    expect((await api.get(`procedures/${network.id}`)).domainId).toBe('urn:test:network');
  });
});

describe('reference values', () => {
  const references = async (series, query = '') => (await api.get(`timeseries/${series}${query}`)).referenceValues;

  test('a series lists those that exist, under ids that never change', async () => {
    expect(await references(MILL_LEVEL, '?locale=de')).toEqual([
      { referenceValueId: ALERT, label: 'Alarm', lastValue: { timestamp: at(LAST_HOUR), value: 150 } },
      {
        referenceValueId: expect.stringMatching(/^ref_[\da-f]{16}$/),
        label: 'Downstream',
        lastValue: { timestamp: at(LAST_HOUR), value: 1 },
      },
    ]);
    await expect.poll(() => api.gateway.logs.join()).toContain('reference-unresolved');
  });

  test('one named by its phenomenon alone is at the same station', async () => {
    expect(await references(id['mill.rain'])).toMatchObject([{ lastValue: { value: 100.5 + LAST_HOUR } }]);
    expect(await references(id['summit.rain'])).toEqual([]);
  });

  test('expanded data has them in each format, never generalised, a constant as two points', async () => {
    const downstream = (await references(MILL_LEVEL))[1].referenceValueId;
    const read = (format) =>
      api.get(`timeseries/${MILL_LEVEL}/getData?timespan=${span(0, 3)}&expanded=true&generalize=true&format=${format}`);
    const pairs = {
      [ALERT]: [0, 3].map((hour) => [at(hour), 150]),
      [downstream]: [0, 0, 0, 9].map((value, hour) => [at(hour), value]),
    };
    const flot = (await read('flot'))[MILL_LEVEL];
    expect([flot.values.length, flot.referenceValues]).toEqual([2, pairs]);
    expect((await read('highcharts')).slice(1)).toEqual(Object.entries(pairs).map(([name, data]) => ({ name, data })));
    const values = (name) => ({ values: pairs[name].map(([timestamp, value]) => ({ timestamp, value })) });
    expect((await read('tvp'))[MILL_LEVEL].extra.referenceValues).toEqual({
      [ALERT]: values(ALERT),
      [downstream]: values(downstream),
    });
  });
});

test('a configured category takes the place of the mirrored phenomenon', async () => {
  expect(await api.labels('categories?locale=de')).toEqual(['Regen', 'Tide', 'Wasser']);
  expect(await api.labels(`phenomena?category=${id['categories Water']}`)).toEqual(['Level']);
});

test('configured labels rename, and fill in the languages that the SOS lacks', async () => {
  const bridge = async (locale) => (await api.get(`timeseries/${id['bridge.level']}?locale=${locale}`)).label;
  expect([await bridge('fr'), await bridge('de')]).toEqual(['Level@Pont', 'Wasserstand@Zollbrücke']);
  expect(await api.labels('search?q=hilltop')).toEqual(['Hilltop', 'Rain@Hilltop', 'Hilltop']);
});

test('externalUrl is the base of every link', async () => {
  const response = await api.request('platforms?limit=1');
  expect(response.headers.get('Link')).toMatch(
    /^<https:\/\/water.example\/weir\/api\/v1\/platforms\?offset=0&limit=1>/,
  );
  expect((await response.json())[0].href).toMatch(/^https:\/\/water.example\/weir\/api\/v1\/platforms\/sta_/);
});

test('corsOrigins lets only those origins read, also from the cache', async () => {
  const allowed = async (Origin) =>
    (await api.request('', { headers: { Origin } })).headers.get('Access-Control-Allow-Origin');
  expect([await allowed('https://app.example'), await allowed('https://other.example')]).toEqual([
    'https://app.example',
    null,
  ]);
});

test('requestIntervalRestriction holds on every route, and shortens the default timespan', async () => {
  const timespan = '2024-01-01/P3DT1S';
  for (const suffix of ['', '.csv', '.zip', '.png', '.pdf']) {
    await expectError(api.request(`timeseries/${MILL_LEVEL}/getData${suffix}?timespan=${timespan}`), 400, 'P3D');
    await expectError(api.post(`datasets/data${suffix}`, { datasets: [MILL_LEVEL], timespan }), 400, 'P3D');
  }
  expect((await api.get(`timeseries/${id['harbour.tide']}/getData`)).values).toHaveLength(72);
});

test("the generalizer's settings are defaults, which parameters override", async () => {
  const values = async (query) => {
    const path = `timeseries/${id['bridge.level']}/getData?timespan=${span(0, 13)}&generalize=true&threshold=4&${query}`;
    return (await api.get(path)).values.map(({ value }) => value);
  };
  expect(await values('')).toEqual([0, 0, 9, 0, 3, null, null, 5, 5]);
  expect(await values('generalizing_algorithm=lttb')).toEqual([0, 9, 3, 5]);
  expect(await values('generalizing_algorithm=lttb&noDataGapThreshold=0.2')).toEqual([0, 9, null, 5]);
});
