import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { startGateway } from '../../support/gateway.ts';
import { startServer } from '../../support/server.ts';
import { refusal, tamisClient } from '../../support/tamis.ts';

const CSV = 'Pegel Köln\n\nDatum;Wert [m]\n30.01.2024 12:00;1,5\n31.01.2024 12:00;\n01.02.2024 12:00;2,5\n';
const FILES = {
  '/points.wkt': ['text/plain', 'MULTIPOINT(0 0,4 4)'],
  '/points.json': ['application/geo+json', '{"type":"MultiPoint","coordinates":[[0,0],[4,4]]}'],
  '/broken.wkt': ['text/plain', 'POINT(1'],
  '/large.wkt': ['text/plain', `POINT(1 2)${' '.repeat(5_000_000)}`],
  '/latin1.csv': ['text/csv', Buffer.from(CSV.replace('[m]', '[°C]'), 'latin1')],
  '/utf16.csv': ['application/octet-stream', Buffer.from(`\ufeff${CSV.replace('[m]', '[°C]')}`, 'utf16le')],
};

let demo, files, stranger, gateway;
const { processes, post, start, run, until } = tamisClient(() => gateway, 'local');
const INLINE = [{ id: 'result', transmission: 'value' }];
const resultOf = async (process, inputs) => (await run('sync', process, inputs, INLINE)).result;

beforeAll(async () => {
  demo = await startDemo();
  stranger = await startServer((_, response) => response.end('POINT(1 2)'));
  files = await startServer(({ url }, response) => {
    if (url.pathname === '/away') return response.writeHead(302, { Location: stranger.url }).end();
    const [type, body] = FILES[url.pathname] ?? [];
    response.writeHead(body ? 200 : 404, { 'Content-Type': type ?? 'text/plain' }).end(body);
  });
  gateway = await startGateway({
    sos: demoSettings(demo.url).sos.slice(0, 1),
    local: { allowedInputOrigins: [files.url] },
    limits: { geometryVertices: 500, requestBytes: 4_000_000 },
  });
});
afterAll(() => Promise.all([gateway, demo, files, stranger].map((server) => server?.stop())));

it('lists the built-in processes', async () => {
  const ids = (await gateway.json(processes)).map(({ id }) => id);
  expect(ids).toEqual(['convex-hull', 'buffer', 'simplify', 'echo', 'two-strings', 'series-statistics']);
});

describe.each(['sync', 'async'])('%s', (mode) => {
  it('links to a hull', async () => {
    const { result } = await run(mode, 'convex-hull', { data: 'MULTIPOINT((0 0),(4 0),(1 1),(0 4))' });
    const response = await gateway.request(result);
    expect(response.headers.get('Content-Type')).toMatch(/^application\/wkt/);
    expect(await response.text()).toBe('POLYGON ((0 0, 0 4, 4 0, 0 0))');
  });

  it('copies two strings', async () => {
    const inputs = { input1: ' <a> 東京 ', input2: '' };
    expect(await run(mode, 'two-strings', inputs)).toEqual({ output1: ' <a> 東京 ', output2: '' });
  });

  it.each([
    ['convex-hull', { data: 'POLYGON((0 0,1 1' }, 'data', /ends before/],
    ['convex-hull', { data: ['POINT(1 2)', 'POINT(1 2)'] }, 'data', /at most 1/],
    ['convex-hull', { data: `MULTIPOINT(${Array(501).fill('1 2')})` }, 'data', /500 vertices/],
    ['convex-hull', { data: { type: 'MultiPoint', coordinates: Array(501).fill([1, 2]) } }, 'data', /500 vertices/],
    ['buffer', { data: 'POINT(1 2)' }, 'distance', /required/],
    ['buffer', { data: 'POINT(1 2)', distance: 1, capStyle: 'pointed' }, 'capStyle', /round, flat, square/],
    ['simplify', { data: 'POINT(1 2)', tolerance: 'INF' }, 'tolerance', /must be/],
    ['echo', { complexInput: '<a><b></a>' }, 'complexInput', /malformed/],
    ['echo', { boundingboxInput: '52,7,51,9' }, 'boundingboxInput', /lower corner first/],
    ['echo', { boundingboxInput: '120,7,121,9' }, 'boundingboxInput', /latitude comes first/],
    ['series-statistics', { series: 'time,value\n01/02/2024,1\n' }, 'series', /Line 2.*ambiguous/],
  ])('refuses bad input %#', async (process, inputs, locator, text) => {
    const refused = await refusal(post(process, inputs, mode === 'sync'));
    expect(refused).toMatchObject({ status: 400, locator, text: expect.stringMatching(text) });
    expect(refused.text).toContain(`"${locator}"`);
  });
});

describe('geometry', () => {
  it.each([
    ['MULTIPOINT(0 0,1 1,2 2)', 'LINESTRING (0 0, 2 2)'],
    ['MULTIPOINT(1 2,1 2)', 'POINT (1 2)'],
    ['MULTIPOINT EMPTY', 'GEOMETRYCOLLECTION EMPTY'],
    [{ type: 'Feature', geometry: { type: 'Point', coordinates: [1, 2] } }, 'POINT (1 2)'],
  ])('the hull of %j is %s', async (data, hull) => {
    expect(await resultOf('convex-hull', { data })).toBe(hull);
  });

  it('buffers, in the format asked for', async () => {
    const outputs = [{ ...INLINE[0], type: 'application/geo+json' }];
    const { result } = await run(
      'sync',
      'buffer',
      { data: 'LINESTRING(0 0,4 0)', distance: 1, capStyle: 'flat' },
      outputs,
    );
    expect(result).toBe('{"type":"Polygon","coordinates":[[[4,1],[0,1],[0,-1],[4,-1],[4,1]]]}');
    expect((await resultOf('buffer', { data: 'POINT(0 0)', distance: 1 })).split(',')).toHaveLength(33);
    expect(await resultOf('buffer', { data: 'POINT(0 0)', distance: -1 })).toBe('POLYGON EMPTY');
  });

  it.each([
    ['POLYGON((0 0,2 2,2 0,0 2,0 0))', /self-intersection at 1 1/],
    [`MULTIPOINT(${Array(20).fill('1 2')})`, /more than 500 vertices/],
  ])('refuses to buffer %s', async (data, text) => {
    const refused = await refusal(post('buffer', { data, distance: 1 }, true));
    expect(refused).toMatchObject({ status: 400, locator: 'data', text: expect.stringMatching(text) });
  });

  it('simplifies', async () => {
    const line = { data: 'LINESTRING(0 0,1 0.1,2 0,2 5)', tolerance: 0.5 };
    expect(await resultOf('simplify', line)).toBe('LINESTRING (0 0, 2 0, 2 5)');
    const square = { data: 'POLYGON((0 0,0 1,1 1,1 0,0 0))', tolerance: 5 };
    expect(await resultOf('simplify', square)).toBe('POLYGON ((0 0, 0 1, 1 1, 1 0, 0 0))');
    expect(await resultOf('simplify', { ...square, preserveTopology: 0 })).toBe('POLYGON EMPTY');
  });
});

describe('echo', () => {
  it('returns what it is given, and no more', async () => {
    expect(await run('sync', 'echo', {})).toEqual({});
    const outputs = await run('sync', 'echo', { literalInput: '', boundingboxInput: '51,170,52,-170,EPSG:4326' });
    const boundingboxOutput = '51,170,52,-170,http://www.opengis.net/def/crs/EPSG/0/4326';
    expect(outputs).toEqual({ literalOutput: '', boundingboxOutput });
  });

  it('keeps an output that is larger than a row', async () => {
    const complexInput = `<a>${'😀ab'.repeat(500_000)}</a>`;
    const { Outputs } = await until(await start('echo', { complexInput }), 'Successful');
    const [{ value }] = (await gateway.json(Outputs)).result;
    expect((await (await gateway.request(value)).text()) === complexInput).toBe(true);
  });
});

describe('links', () => {
  it.each(['/points.wkt', '/points.json'])('fetches %s', async (path) => {
    expect(await resultOf('convex-hull', { data: files.url + path })).toBe('LINESTRING (0 0, 4 4)');
  });

  it.each([
    [() => `${stranger.url}/a.wkt`, /allowedInputOrigins/],
    [() => `${files.url}/away`, /points to/],
    [() => `${files.url.replace('//', '//user@')}/points.wkt`, /allowedInputOrigins/],
    [() => `${files.url}/none`, /404/],
    [() => `${files.url}/broken.wkt`, /ends before/],
    [() => `${files.url}/large.wkt`, /more data/],
  ])('refuses link %#', async (link, text) => {
    const refused = await refusal(post('convex-hull', { data: link() }, false));
    expect(refused).toMatchObject({ status: 400, locator: 'data', text: expect.stringMatching(text) });
    expect(stranger.requests).toEqual([]);
  });
});

describe('series-statistics', () => {
  const figures = { count: '2', missing: '1', min: '1.5', max: '2.5', mean: '2', median: '2', sum: '4' };

  it('reads CSV and TVP JSON', async () => {
    expect(await run('sync', 'series-statistics', { series: CSV })).toEqual({
      ...figures,
      standardDeviation: String(Math.sqrt(0.5)),
      start: '2024-01-30T12:00:00.000Z',
      end: '2024-02-01T12:00:00.000Z',
      uom: 'm',
    });
    const values = [2.5, null, 1.5].map((value, at) => ({ timestamp: 1000 * at, value }));
    expect(await run('sync', 'series-statistics', { series: { values } })).toMatchObject(figures);
    expect(await run('sync', 'series-statistics', { series: { values: [] } })).toEqual({ count: '0', missing: '0' });
  });

  it.each(['/latin1.csv', '/utf16.csv'])('reads a link to %s', async (path) => {
    expect(await run('sync', 'series-statistics', { series: files.url + path })).toMatchObject({
      ...figures,
      uom: '°C',
    });
  });

  it("reads the gateway's own series, by URL and as it exports them", async () => {
    const { id, uom, lastValue } = (await gateway.json('/api/v1/timeseries?expanded=true')).find(
      (one) => one.lastValue,
    );
    const timespan = `P3D/${new Date(lastValue.timestamp - 86_400_000).toISOString()}`;
    const series = `${gateway.url}/api/v1/timeseries/${id}/getData?timespan=${timespan}`;
    const values = (await gateway.json(series)).values.flatMap(({ value }) => value ?? []);
    const expected = { count: String(values.length), max: String(Math.max(...values)), uom };
    expect(values.length).toBeGreaterThan(1);
    expect(await run('async', 'series-statistics', { series })).toMatchObject(expected);
    const csv = await (await gateway.request(`${series}&locale=de`, { headers: { Accept: 'text/csv' } })).text();
    expect(csv).toMatch(/^station;/);
    expect(await run('sync', 'series-statistics', { series: csv })).toMatchObject(expected);
    for (const wrong of [series.replace(id, 'none'), `${series}&generalize=true`, series.replace('P3D', 'P900Y')]) {
      expect(await refusal(post('series-statistics', { series: wrong }, false))).toMatchObject({
        status: 400,
        locator: 'series',
      });
    }
  });
});
