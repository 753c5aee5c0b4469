import { expect, test } from 'vitest';
import { findCrs } from '../../../src/geo/crs.ts';

test.each([
  'EPSG:4326',
  ' epsg:4326 ',
  '4326',
  'urn:ogc:def:crs:EPSG::4326',
  'urn:ogc:def:crs:EPSG:4326',
  'urn:x-ogc:def:crs:EPSG:6.11.2:4326',
  'urn:ogc:crs:epsg:4326',
  'http://www.opengis.net/def/crs/EPSG/0/4326',
  'http://www.opengis.net/gml/srs/epsg.xml#4326',
])('%s is EPSG:4326, latitude first', (name) => {
  expect(findCrs(name).toLonLat([51.96, 7.63])).toEqual([7.63, 51.96]);
  expect(findCrs(name).toLonLat([7.63, 51.96], true)).toEqual([7.63, 51.96]);
});

test.each(['CRS84', 'CRS:84', 'urn:ogc:def:crs:OGC:1.3:CRS84', 'http://www.opengis.net/def/crs/OGC/1.3/CRS84'])(
  '%s is longitude first',
  (name) => expect(findCrs(name).fromLonLat([7.63, 51.96])).toEqual([7.63, 51.96]),
);

test.each(['', 'EPSG:99999', 'EPSG:4978', 'constructor', 'EPSG:4326x'])('%j is unknown', (name) => {
  expect(findCrs(name)).toBeUndefined();
});

// The coordinates were computed with PROJ, in official axis order.
test.each([
  [25832, [7.63, 51.96], [405867, 5757476]],
  [31466, [7.28, 51.18], [5672451, 2589547]],
  [3857, [7.63, 51.96], [849368, 6792896]],
  [3035, [7.63, 51.96], [3208197, 4158121]],
  [2180, [19.46, 51.76], [432724, 531738]],
  [27700, [-1.5, 53], [433653, 344859]],
  [2193, [174.7, -41.3], [5426545, 1742325]],
  [2053, [28.5, -26], [50059, 2876930]],
  [5677, [9.5, 52], [3534412, 5763022]],
])('EPSG:%i agrees with PROJ to within five metres', (code, lonLat, coordinates) => {
  const crs = findCrs(`EPSG:${code}`);
  const [a, b] = crs.fromLonLat(lonLat);
  expect(Math.hypot(a - coordinates[0], b - coordinates[1])).toBeLessThan(5);
  expect(crs.toLonLat(coordinates)).toEqual(lonLat.map((degrees) => expect.closeTo(degrees, 4)));
});

test('points that a system cannot express are undefined', () => {
  expect(findCrs('EPSG:4326').toLonLat([139.69, 35.69])).toBeUndefined();
  expect(findCrs('EPSG:25832').toLonLat([Number.NaN, 1])).toBeUndefined();
  expect(findCrs('EPSG:3857').fromLonLat([0, 90])).toBeUndefined();
});
