import { describe, expect, test } from 'vitest';
import { metadataSchemas } from '../../../src/api/series/schemas.ts';
import { at, expectError, LAST_HOUR, useValley } from '../../support/valley.ts';

const api = useValley();
const { id } = api;

const LISTED = ['services', 'stations', 'timeseries', 'categories', 'offerings', 'features', 'procedures', 'phenomena'];
const COLLECTIONS = [...LISTED, 'platforms', 'datasets', 'geometries'];
const POINT = { type: 'Point', coordinates: [7.1, 51.2] };

const named = (collection, label) => ({ id: id[`${collection} ${label}`], label });
const mill = () => named('stations', 'Mill Weir');
const millFeature = () => ({ type: 'Feature', id: mill().id, properties: mill(), geometry: POINT });
const parameters = (phenomenon) => ({
  service: { id: 'valley', label: 'Valley', serviceUrl: `${api.valley.url}/sos` },
  offering: named('offerings', 'Data mill'),
  feature: named('features', 'Mill Weir'),
  procedure: named('procedures', 'Sensor mill'),
  phenomenon: named('phenomena', phenomenon),
  category: named('categories', phenomenon),
});
const ENDS = {
  firstValue: { timestamp: at(0), value: 100.5 },
  lastValue: { timestamp: at(LAST_HOUR), value: 100.5 + LAST_HOUR },
  referenceValues: [],
};
const entry = async (path, wanted) => (await api.get(path)).find((item) => item.id === wanted);

test('the root is an array of the eight collections, without those that would change the dialect', async () => {
  const labels = 'Service Provider,Station,Timeseries,Category,Offering,Feature,Procedure,Phenomenon'.split(',');
  const root = LISTED.map((name, index) => ({ id: name, label: labels[index], description: expect.any(String) }));
  expect(await api.get('')).toEqual(root);
  expect(await api.gateway.json('/api/v1')).toEqual(root);
  expect((await api.get('?expanded=true')).map(({ size }) => size)).toEqual([2, 5, 6, 3, 5, 5, 5, 3]);
});

describe.each(COLLECTIONS)('%s', (name) => {
  test('an expanded list holds the items, and all fit the published schema', async () => {
    const [condensed, expanded] = await Promise.all([api.get(name), api.get(`${name}?expanded=true`)]);
    expect(expanded).toMatchObject(condensed);
    for (const item of [...condensed, ...expanded])
      expect(metadataSchemas()[name].safeParse(item).error).toBeUndefined();
    expect(await api.get(`${name}/${expanded[0].id}`)).toEqual(expanded[0]);
  });

  test('a trailing slash and .json change nothing', async () => {
    const item = `${name}/${(await api.get(name))[0].id}`;
    for (const path of [name, item, `${item}/extras`]) {
      const plain = await api.get(path);
      expect(await api.get(`${path}/`)).toEqual(plain);
      expect(await api.get(`${path}.json`, { headers: { Accept: 'image/png' } })).toEqual(plain);
    }
  });

  test('an unknown id is 404', async () => {
    await expectError(api.request(`${name}/nothing`), 404, '"nothing"');
    await expectError(api.request(`${name}/nothing/extras`), 404, '"nothing"');
  });
});

test('a service has its configured id and name, and counts what it holds', async () => {
  expect(await api.get('services')).toEqual([
    { id: 'coast', label: 'Pacific coast' },
    { id: 'valley', label: 'Valley' },
  ]);
  expect(await api.get('services/valley')).toEqual({
    ...parameters('Level').service,
    version: '2.0.0',
    type: 'SOS',
    supportsFirstLatest: true,
    quantities: { categories: 2, phenomena: 2, stations: 4, timeseries: 5, offerings: 4, features: 4, procedures: 4 },
  });
});

test.each([
  ['categories', 'Level', 'level'],
  ['phenomena', 'Level', 'level'],
  ['offerings', 'Data mill', 'mill-data'],
  ['features', 'Mill Weir', 'mill'],
  ['procedures', 'Sensor mill', 'mill-sensor'],
])('an item of %s adds its service and SOS identifier', async (name, label, identifier) => {
  const short = named(name, label);
  expect(await entry(name, short.id)).toEqual(short);
  const more = { domainId: `urn:test:${identifier}`, service: { id: 'valley', label: 'Valley' } };
  expect(await api.get(`${name}/${short.id}`)).toEqual({ ...short, ...more });
});

test('a station is a GeoJSON feature, and as an item names its series', async () => {
  expect(await entry('stations', mill().id)).toEqual(millFeature());
  const timeseries = { [id['mill.level']]: parameters('Level'), [id['mill.rain']]: parameters('Rain') };
  expect(await api.get(`stations/${mill().id}`)).toEqual({ ...millFeature(), properties: { ...mill(), timeseries } });
});

test('a series always has its station, and as an item its parameters and ends', async () => {
  const short = { id: id['mill.level'], label: 'Level@Mill Weir', uom: 'cm', station: millFeature() };
  expect(await entry('timeseries', short.id)).toEqual(short);
  expect(await api.get(`timeseries/${short.id}`)).toEqual({ ...short, parameters: parameters('Level'), ...ENDS });
});

test('a network offering adds no second copy of a series', async () => {
  expect(await api.labels('offerings')).not.toContain('Everything');
  expect(await api.labels(`timeseries?station=${mill().id}`)).toEqual(['Level@Mill Weir', 'Rain@Mill Weir']);
});

test('platforms, datasets and geometries reuse the ids of stations and series', async () => {
  const href = (path) => `${api.gateway.url}/api/v1/${path}`;
  const platformType = 'stationary_insitu';
  const platform = { ...mill(), href: href(`platforms/${mill().id}`), domainId: 'urn:test:mill', platformType };
  const datasets = [named('timeseries', 'Level@Mill Weir'), named('timeseries', 'Rain@Mill Weir')];
  expect(await entry('platforms', platform.id)).toEqual({ ...platform, geometry: POINT });
  expect(await api.get(`platforms/${platform.id}`)).toMatchObject({ ...platform, datasets });

  const dataset = { ...datasets[0], href: href(`datasets/${datasets[0].id}`), uom: 'cm', valueType: 'quantity' };
  expect(await entry('datasets', dataset.id)).toEqual({ ...dataset, platformType });
  const more = { platformType, parameters: { ...parameters('Level'), platform: mill() }, ...ENDS };
  expect(await api.get(`datasets/${dataset.id}`)).toEqual({ ...dataset, ...more });

  const site = `platform_site_${mill().id}`;
  const properties = { geometryType: 'platform_site', platform: mill(), href: href(`geometries/${site}`) };
  expect(await api.get(`geometries/${site}`)).toEqual({ type: 'Feature', id: site, properties, geometry: POINT });
});

test('every id in a series leads to its item, as sensorweb4R follows them', async () => {
  const series = await api.get(`timeseries/${id['mill.rain']}`);
  for (const [name, { id: own, label }] of Object.entries(series.parameters)) {
    const collection = { category: 'categories', phenomenon: 'phenomena' }[name] ?? `${name}s`;
    expect(await api.get(`${collection}/${own}`)).toMatchObject({ id: own, label });
  }
});

// Clients store ids. If this test fails, the change breaks their bookmarks: undo it.
test('ids never change, whatever the URL of the service', () => {
  expect(id).toMatchObject({
    'timeseries Level@Mill Weir': 'ts_cc344a167a075248',
    'stations Mill Weir': 'sta_7156c2c9b0f6ab72',
    'features Mill Weir': 'foi_7156c2c9b0f6ab72',
    'offerings Data mill': 'off_6dad9d90ee5dca99',
    'procedures Sensor mill': 'pro_c4f6e4194e214af5',
    'phenomena Level': 'phe_0567380868107a44',
    'categories Level': 'cat_0567380868107a44',
  });
});

describe('labels', () => {
  const ENGLISH = ['=Dam; "north"', 'alder bridge', 'Harbour', 'Mill Weir', 'Summit'];
  const GERMAN = ['=Dam; "north"', 'Harbour', 'Mühlenwehr', 'Summit', 'Zollbrücke'];

  test.each([
    ['', undefined, ENGLISH],
    ['locale=de', undefined, GERMAN],
    ['locale=de_AT', undefined, GERMAN],
    ['language=de', undefined, GERMAN],
    ['LANG=DE', undefined, GERMAN],
    ['', 'fr, de-CH;q=0.8, en;q=0.5', GERMAN],
    ['', 'en-GB, de;q=0.8', ENGLISH],
    ['locale=en_US', 'de', ENGLISH],
    ['locale=tlh', 'de', ENGLISH],
    ['locale=%3F%3F%3F', undefined, ENGLISH],
  ])('?%s with Accept-Language %s, in order and ignoring case', async (query, language, expected) => {
    expect(await api.labels(`stations?${query}`, { headers: language && { 'Accept-Language': language } })).toEqual(
      expected,
    );
  });

  test("a series' label is translated by its parts", async () => {
    expect((await api.get(`timeseries/${id['mill.level']}?locale=de`)).label).toBe('Wasserstand@Mühlenwehr');
  });
});

describe('search', () => {
  test('matches a part of any label, in any case', async () => {
    const hit = (collection, type, label) => {
      const found = named(collection, label);
      return { ...found, type, href: `./${collection}/${found.id}` };
    };
    expect(await api.get('search?q=L+wEIR')).toEqual([
      hit('stations', 'station', 'Mill Weir'),
      hit('timeseries', 'timeseries', 'Level@Mill Weir'),
      hit('timeseries', 'timeseries', 'Rain@Mill Weir'),
      hit('features', 'feature', 'Mill Weir'),
    ]);
    expect(new Set((await api.get('search.json?q=a')).map(({ type }) => type)).size).toBe(8);
    expect(await api.labels('search?q=MÜHLEN&locale=de&limit=1')).toEqual(['Mühlenwehr']);
    expect(await api.get('search?q=.*')).toEqual([]);
  });

  test.each(['search', 'search?q=+'])('%s is 400', (path) => expectError(api.request(path), 400, 'Invalid q'));
});

test.each([
  ['expand=true', true],
  ['EXPANDED=TRUE', true],
  ['expanded=true&type=timeseries&unknown=1', true],
  ['expanded=1', false],
  ['expanded=yes', false],
  ['expanded', false],
])('?%s expands: %s', async (query, isExpanded) => {
  expect('domainId' in (await api.get(`phenomena?${query}`))[0]).toBe(isExpanded);
});

test('JSON is served to browsers and to */*, and HEAD has its headers', async () => {
  for (const Accept of ['*/*', 'text/html,application/xml;q=0.9,image/png,*/*;q=0.8']) {
    for (const method of ['GET', 'HEAD']) {
      const { status, headers } = await api.request('stations', { method, headers: { Accept } });
      expect([status, headers.get('Content-Type')]).toEqual([200, 'application/json;charset=UTF-8']);
    }
  }
});

test('an unknown route is 404 in the error shape of the API', async () => {
  expect(await (await api.request('trajectories')).json()).toEqual({
    statusCode: 404,
    reason: 'Not Found',
    userMessage: expect.stringContaining('trajectories'),
    developerMessage: 'NotFound',
  });
});

test('any origin may call, and may read errors and links', async () => {
  const listed = (response, name) => response.headers.get(`Access-Control-${name}`).split(', ');
  const preflight = await api.request('timeseries/getData', {
    method: 'OPTIONS',
    headers: { Origin: 'https://app.example' },
  });
  expect(listed(preflight, 'Allow-Methods').sort()).toEqual(['DELETE', 'GET', 'HEAD', 'OPTIONS', 'POST', 'PUT']);
  expect(listed(preflight, 'Allow-Headers')).toEqual(
    expect.arrayContaining(['Content-Type', 'Content-Encoding', 'Accept', 'Authorization']),
  );
  for (const response of [preflight, await api.request('stations'), await api.request('stations/none')]) {
    expect(listed(response, 'Allow-Origin')).toEqual(['*']);
    expect(listed(response, 'Expose-Headers')).toEqual(
      expect.arrayContaining(['Content-Type', 'Content-Encoding', 'Link', 'Weir-Latest-Values']),
    );
  }
});
