import fc from 'fast-check';
import { expect, it } from 'vitest';
import { buffer, convexHull, simplify } from '../../../../src/processes/local/built-in/geometry.ts';
import { hullOf } from '../../../../src/processes/local/built-in/geometry-operations.ts';
import { writeGeoJson } from '../../../../src/processes/local/formats/geojson.ts';
import { geometry } from '../../../../src/processes/local/formats/geometry.ts';
import { writeWkt } from '../../../../src/processes/local/formats/wkt.ts';
import { complex } from '../../../../src/processes/local/parameters.ts';
import { copier } from './support.ts';

const { copy } = copier(complex(geometry));
const convert = async (value, mediaType = 'application/wkt') => (await copy([{ value }], { mediaType })).text;
const GEOJSON = 'application/geo+json';

it.each([
  ['\ufeff point(+1 -2.5e1)\r\n', 'POINT (1 -25)'],
  ['SRID=4326;POINT(1 2 0)', 'POINT Z (1 2 0)'],
  ['POINT M (1 2 3)', 'POINT (1 2)'],
  ['POINTM(1 2 3)', 'POINT (1 2)'],
  ['LINESTRING ZM (1 2 3 4,5 6 7 8)', 'LINESTRING Z (1 2 3, 5 6 7)'],
  ['MULTIPOINT(1 2,3 4)', 'MULTIPOINT ((1 2), (3 4))'],
  ['MULTIPOLYGON(EMPTY,((0 0,0 1,1 1,0 0)))', 'MULTIPOLYGON (EMPTY, ((0 0, 0 1, 1 1, 0 0)))'],
  [
    'GEOMETRYCOLLECTION(POINT EMPTY,POINT Z(1 2 3),POINT(4 5))',
    'GEOMETRYCOLLECTION (POINT EMPTY, POINT (1 2), POINT (4 5))',
  ],
  ['{"type":"Polygon","coordinates":[]}', 'POLYGON EMPTY'],
  [
    '{"type":"FeatureCollection","bbox":[1,2,1,2],"features":[{"type":"Feature","geometry":{"type":"Point","coordinates":[1,2]}}]}',
    'GEOMETRYCOLLECTION (POINT (1 2))',
  ],
])('reads %j', async (given, wkt) => {
  expect(await convert(given)).toBe(wkt);
});

it.each([
  ['', /empty/],
  ['POINT(1 2) POINT(3 4)', /goes on after/],
  ['POINT EMPTY junk', /goes on after/],
  ['POINT(1-2)', /"1-2" is neither/],
  ['POINT(1,5 2,5)', /wrong count/],
  ['POINT(1 NaN)', /"NaN" is neither/],
  ['POINT(1 1e999)', /too large/],
  ['POINT Z(1 2 1e999)', /too large/],
  ['MULTIPOINT((1 2),EMPTY)', /EMPTY point/],
  ['CIRCLE(1 2)', /"CIRCLE" is neither/],
  ['LINESTRING(1 2)', /number of points/i],
  ['LINESTRING(1 2 3,4 5)', /goes wrong|wrong count/],
  ['POLYGON((0 0,1 0,1 1,0 1))', /closed/],
  ['POLYGON(0 0,1 0,1 1,0 0)', /goes wrong at "0 0/],
  ['GEOMETRYCOLLECTION('.repeat(5000), /nested/],
  ['{"type":"Point","coordinates":["1",2]}', /no position/],
  ['{"type":"Point"}', /list/],
  ['{"type":"constructor"}', /no GeoJSON type/],
  ['{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,1]]]}', /end where it starts/],
])('refuses broken geometry (%#)', async (given, cause) => {
  await expect(convert(given)).rejects.toMatchObject({ status: 400, message: expect.stringMatching(cause) });
});

it('winds GeoJSON rings by the right-hand rule', async () => {
  const { coordinates } = JSON.parse(await convert('POLYGON((0 0,0 9,9 0,0 0),(1 1,2 1,1 2,1 1))', GEOJSON));
  expect(coordinates.map(String)).toEqual(['0,0,9,0,0,9,0,0', '1,1,1,2,2,1,1,1']);
});

it('keeps every digit from GeoJSON through WKT and back', async () => {
  const number = fc.double({ min: -1e50, max: 1e50, noNaN: true }).map((value) => value + 0);
  const lines = (size) =>
    fc.array(fc.array(fc.array(number, { minLength: size, maxLength: size }), { minLength: 2 }), { maxLength: 3 });
  const property = fc.asyncProperty(fc.oneof(lines(2), lines(3)), async (coordinates) => {
    const given = JSON.stringify({ type: 'MultiLineString', coordinates });
    expect(await convert(await convert(given), GEOJSON)).toBe(given);
  });
  await fc.assert(property, { seed: 7, numRuns: 60 });
});

it('gives a convex hull that holds every point', async () => {
  const point = fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -9, max: 9 }));
  const property = fc.asyncProperty(
    fc.array(point, { minLength: 1, maxLength: 120, size: 'max' }),
    async (coordinates) => {
      const { seen } = await copy([{ value: JSON.stringify({ type: 'MultiPoint', coordinates }) }]);
      const ring = hullOf(seen).getCoordinates();
      for (const [at, a] of ring.entries()) {
        const b = ring[at + 1] ?? a;
        expect(coordinates).toContainEqual([a.x, a.y]);
        expect(coordinates.filter(([x, y]) => (b.x - a.x) * (y - a.y) > (b.y - a.y) * (x - a.x))).toEqual([]);
      }
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 60 });
});

it.each([
  'POINT EMPTY',
  'POLYGON EMPTY',
  'GEOMETRYCOLLECTION EMPTY',
  'LINESTRING(1 1,1 1)',
  'LINEARRING(0 0,0 4,4 0,0 0)',
  'GEOMETRYCOLLECTION(POINT Z(1 2 3),LINESTRING EMPTY,MULTIPOLYGON(((0 0,0 9,9 0,0 0),(1 1,2 1,1 2,1 1))))',
])('every operation gives a geometry that can be read again for %s', async (wkt) => {
  const { seen: data } = await copy([{ value: wkt }]);
  const usual = { data, distance: 1, quadrantSegments: 2, capStyle: 'round', tolerance: 1 };
  for (const process of [convexHull, buffer, simplify]) {
    for (const preserveTopology of [true, false]) {
      const { result } = await process.execute({ ...usual, preserveTopology }, { limits: { geometryVertices: 999 } });
      for (const value of [writeWkt(result), writeGeoJson(result)]) {
        expect((await copy([{ value }])).seen.getNumPoints()).toBe(result.getNumPoints());
      }
    }
  }
});

it.each([false, true])('simplifies a long zigzag (preserveTopology: %s)', async (preserveTopology) => {
  const corners = Array.from({ length: 14_000 }, (_, x) => [2 * x, preserveTopology ? x % 2 : (x % 2) * x]);
  const withMidpoints = corners.flatMap(([x, y], at) =>
    at ? [`${x - 1} ${(y + corners[at - 1][1]) / 2}`, `${x} ${y}`] : `${x} ${y}`,
  );
  const { seen: data } = await copy([{ value: `LINESTRING(${withMidpoints})` }]);
  const { result } = await simplify.execute({ data, tolerance: 1e-9, preserveTopology }, {});
  const kept = new Set(result.getCoordinates().map(({ x }) => x));
  expect(corners.filter(([x]) => !kept.has(x))).toEqual([]);
  expect(kept.size).toBeLessThan(corners.length * 1.1);
});
