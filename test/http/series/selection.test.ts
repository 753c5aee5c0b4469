import { describe, expect, test } from 'vitest';
import { expectError, useValley } from '../../support/valley.ts';

const api = useValley();
const { id } = api;

/** Puts ids in the place of `<collection label>`. */
const filled = (path) => path.replace(/<(.+?)>/g, (_, key) => id[key] ?? expect.fail(`No ${key}`));
const point = (...coordinates) => ({ type: 'Point', coordinates });
const box = (west, south, east, north) => JSON.stringify({ ll: point(west, south), ur: point(east, north) });
const near = (radius, ...centre) => JSON.stringify({ center: point(...centre), radius });
const stations = (query) => api.labels(`stations?${new URLSearchParams(query)}`);

describe('filters', () => {
  test.each([
    ['stations?service=coast', ['Harbour']],
    ['stations?services=coast', ['Harbour']],
    ['stations?category=<categories Rain>', ['Mill Weir', 'Summit']],
    ['stations?categories=<categories Rain>,<categories Tide>', ['Harbour', 'Mill Weir', 'Summit']],
    ['stations?phenomenon=<phenomena Rain>', ['Mill Weir', 'Summit']],
    ['stations?PHENOMENA=<phenomena Rain>&phenomena=<phenomena Tide>', ['Harbour', 'Mill Weir', 'Summit']],
    ['phenomena?station=<stations Mill Weir>', ['Level', 'Rain']],
    ['phenomena?stations=<stations Summit>,<stations Harbour>', ['Rain', 'Tide']],
    ['categories?platform=<stations Summit>', ['Rain']],
    ['datasets?platforms=<stations Summit>', ['Rain@Summit']],
    ['procedures?offering=<offerings Data summit>', ['Sensor summit']],
    ['features?offerings=<offerings Data summit>', ['Summit']],
    ['offerings?feature=<features Summit>', ['Data summit']],
    ['services?features=<features Harbour>', ['Pacific coast']],
    ['platforms?procedure=<procedures Sensor mill>', ['Mill Weir']],
    ['timeseries?procedures=<procedures Sensor mill>&phenomenon=<phenomena Rain>', ['Rain@Mill Weir']],
    // Both conditions must hold for one and the same series.
    ['stations?phenomenon=<phenomena Level>&category=<categories Rain>', []],
    ['timeseries?station=<stations Harbour>&service=valley', []],
    ['timeseries?station=unknown', []],
    ['timeseries?service=unknown', []],
    ['timeseries?station=<features Summit>', []],
    ['timeseries?station=unknown,<stations Summit>', ['Rain@Summit']],
    ['phenomena?station=', ['Level', 'Rain', 'Tide']],
  ])('%s', async (path, expected) => {
    expect(await api.labels(filled(path))).toEqual(expected);
  });

  test.each(['valueTypes', 'platformTypes'])('%s matches everything or nothing', async (name) => {
    for (const type of ['all', 'quantity', 'stationary', 'insitu', 'stationary_insitu', 'mobile,insitu']) {
      expect(await api.get(`datasets?${name}=${type}`)).toHaveLength(6);
    }
    for (const type of ['text', 'mobile']) expect(await api.get(`platforms?${name}=${type}`)).toEqual([]);
  });
});

describe('paging', () => {
  const links = async (query) => {
    const header = (await api.request(`timeseries?${query}`)).headers.get('Link');
    return header?.replaceAll(`${api.gateway.url}/api/v1/timeseries`, '').split(', ');
  };

  test('there is none unless asked for, and offset counts items', async () => {
    const all = await api.labels('timeseries');
    expect([all.length, await links('')]).toEqual([6, undefined]);
    expect(await api.labels('timeseries?offset=1&limit=2')).toEqual(all.slice(1, 3));
    expect(await api.labels('timeseries?Offset=4')).toEqual(all.slice(4));
    expect(await api.labels('timeseries?offset=99&limit=2')).toEqual([]);
  });

  test('links keep the other parameters, and prev stops at 0', async () => {
    expect(await links('LIMIT=2&service=valley&offset=1')).toEqual([
      '<?service=valley&offset=1&limit=2>; rel="self"',
      '<?service=valley&offset=0&limit=2>; rel="first"; title="first page"',
      '<?service=valley&offset=0&limit=2>; rel="prev"; title="previous page"',
      '<?service=valley&offset=3&limit=2>; rel="next"; title="next page"',
      '<?service=valley&offset=4&limit=2>; rel="last"; title="last page"',
    ]);
  });

  test.each([
    ['limit=3', 'self 0, first 0, next 3, last 3'],
    ['limit=3&offset=3', 'self 3, first 0, prev 0, last 3'],
    ['limit=3&station=unknown', 'self 0, first 0, last 0'],
  ])('?%s links to %s', async (query, expected) => {
    const relations = (await links(query)).map((link) => link.replace(/.*offset=(\d+).*rel="(\w+)".*/, '$2 $1'));
    expect(relations.join(', ')).toBe(expected);
  });

  test.each(['limit=0', 'limit=-1', 'limit=1.5', 'limit=ten', 'offset=-1', 'offset=0.5', 'offset=0x10'])(
    '?%s is 400',
    (query) => expectError(api.request(`stations?${query}`), 400, `Invalid ${query.split('=')[0]}`),
  );
});

describe('bbox', () => {
  test.each([
    ['JSON', { bbox: box(7, 51, 7.5, 51.3) }],
    ['edges that touch', { bbox: box(7.1, 51.2, 7.3, 51.2) }],
    ['single quotes and blanks', { bbox: box(7, 51, 7.5, 51.3).replaceAll('"', "'").replaceAll(',', ' ,\n') }],
    ['numeric strings', { bbox: box('7', '51', '7.5', '51.3') }],
    ['four numbers', { bbox: '7, 51,7.5,51.3' }],
    ['latitude first', { bbox: '51,7,51.3,7.5', crs: 'EPSG:4326' }],
    ['forceXY', { bbox: '7,51,7.5,51.3', crs: 'EPSG:4326', forceXY: 'true' }],
    ['UTM', { bbox: box(360_000, 5_670_000, 390_000, 5_680_000), crs: 'EPSG:25832' }],
    ['Web Mercator', { bbox: '780000,6650000,820000,6660000', crs: 'EPSG:3857' }],
  ])('reads %s', async (_, query) => {
    expect(await stations(query)).toEqual(['alder bridge', 'Mill Weir']);
  });

  test.each(['179,-20,-179,0', '179,-20,181,0', '-181,-20,-179,0'])('%s crosses the antimeridian', async (bbox) => {
    expect(await stations({ bbox })).toEqual(['Harbour']);
  });

  test('filters every collection, together with ids', async () => {
    expect(await api.labels('timeseries?bbox=7.2,51,8,52')).toEqual(['Level@alder bridge', 'Rain@Summit']);
    expect(await api.labels(filled('platforms?bbox=7.2,51,8,52&phenomenon=<phenomena Rain>'))).toEqual(['Summit']);
    expect(await api.labels('phenomena?bbox=170,-20,180,0')).toEqual(['Tide']);
    expect(await api.get('geometries?bbox=7.2,51,8,52')).toHaveLength(2);
  });
});

describe('near', () => {
  // From the mill, the bridge is 13.935 km away. The summit, at 20.065 km, is inside the box around a circle of 15.
  test.each([
    [0, ['Mill Weir']],
    [13.93, ['Mill Weir']],
    [13.94, ['alder bridge', 'Mill Weir']],
    [20.06, ['alder bridge', 'Mill Weir']],
    [20.07, ['alder bridge', 'Mill Weir', 'Summit']],
  ])('%d km are measured along a great circle', async (radius, expected) => {
    expect(await stations({ near: near(radius, 7.1, 51.2) })).toEqual(expected);
  });

  test('reads its centre in the crs, reaches over the antimeridian, and intersects with bbox', async () => {
    expect(await stations({ near: near(1, 51.2, 7.1), crs: 'EPSG:4326' })).toEqual(['Mill Weir']);
    expect(await stations({ near: near(1, 367_250, 5_673_780), crs: 'EPSG:25832' })).toEqual(['Mill Weir']);
    expect(await stations({ near: near(110, -179.5, -17) })).toEqual(['Harbour']);
    expect(await stations({ near: near(15, 7.1, 51.2), bbox: '7.2,51,8,52' })).toEqual(['alder bridge']);
  });
});

// The projected coordinates are those that PROJ gives.
test.each([
  ['', [7.1, 51.2]],
  ['crs=EPSG:4326', [51.2, 7.1]],
  ['crs=epsg:4326&forcexy=true', [7.1, 51.2]],
  ['crs=EPSG:3857', [790368.385, 6656747.949]],
  ['crs=EPSG:25832', [367256.954, 5673781.602]],
])('?%s governs the coordinates wherever a station appears', async (query, expected) => {
  const paths = ['stations/<stations Mill Weir>?', 'timeseries/<mill.level>?', 'platforms/<stations Mill Weir>?'];
  const lists = ['stations', 'timeseries', 'platforms', 'geometries'].map(
    (name) => `${name}?station=<stations Mill Weir>&`,
  );
  for (const path of [...paths, ...lists]) {
    const [item] = [await api.get(filled(path) + query)].flat();
    expect((item.station ?? item).geometry.coordinates).toEqual(expected.map((value) => expect.closeTo(value, 2)));
  }
});

test.each([
  [{ crs: 'EPSG:99999' }, 'Invalid crs'],
  [{ bbox: '1,2,3' }, 'Invalid bbox'],
  [{ bbox: '1,2,3,north' }, 'Invalid bbox'],
  [{ bbox: '1,2,3,' }, 'Invalid bbox'],
  [{ bbox: '{"ll":{}}' }, 'Invalid bbox'],
  [{ bbox: '7,52,8,51' }, 'lower left'],
  [{ bbox: '-20,170,0,180' }, 'latitude'],
  [{ near: 'here' }, 'Invalid near'],
  [{ near: near(-1, 7, 51) }, 'Invalid near.radius'],
  [{ near: near(1, 7, 100) }, 'Invalid near'],
])('%j is 400', (query, cause) => expectError(api.request(`stations?${new URLSearchParams(query)}`), 400, cause));
