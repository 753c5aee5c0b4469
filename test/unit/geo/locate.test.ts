import { expect, test } from 'vitest';
import { locator } from '../../../src/geo/locate.ts';

const URN = 'urn:ogc:def:crs:EPSG::';
const locate = (srsName, pairs, axisOrder = 'auto') => {
  const points = pairs.map((coordinates) => ({ srsName, coordinates }));
  return points.map(locator(points, axisOrder));
};

test.each([
  [`${URN}4326`, [51.2, 7.1]],
  [undefined, [51.2, 7.1]],
  ['EPSG:4326', [7.1, 51.2]],
  ['urn:ogc:def:crs:OGC:1.3:CRS84', [7.1, 51.2]],
])('%s has the order that its spelling implies', (srsName, pair) => {
  expect(locate(srsName, [pair])).toEqual([[7.1, 51.2]]);
});

test('one point that can only be longitude first turns the others too', () => {
  const pairs = [
    [7.63, 51.96],
    [139.69, 35.69],
  ];
  expect(locate(`${URN}4326`, pairs)).toEqual(pairs);
});

test.each([
  ['31466', [5672482, 2589224]],
  ['25832', [379400, 5671300]],
])('EPSG:%s is found in either order', (code, [a, b]) => {
  const near = [expect.closeTo(7.275, 2), expect.closeTo(51.18, 2)];
  expect([...locate(URN + code, [[a, b]]), ...locate(URN + code, [[b, a]])]).toEqual([near, near]);
});

test('axisOrder decides what cannot be detected', () => {
  expect(locate(`${URN}4326`, [[7.1, 51.2]], 'lonLat')).toEqual([[7.1, 51.2]]);
  expect(locate('EPSG:4326', [[51.2, 7.1]], 'latLon')).toEqual([[7.1, 51.2]]);
});

test.each([
  [`${URN}4326`, [0, 0]],
  [`${URN}3857`, [0, 0]],
  [`${URN}4326`, [Number.NaN, 7]],
  [`${URN}4326`, [5672482, 2589224]],
  ['urn:example:local', [51, 7]],
])('%s %j is no position', (srsName, pair) => {
  expect(locate(srsName, [pair])).toEqual([undefined]);
});

test.each([
  ['urn:ogc:def:crs:EPSG::4326', [37.8, 237.5], [-122.5, 37.8]],
  ['EPSG:4326', [359.9, -10], [-0.1, -10]],
  ['EPSG:4326', [361, 10], undefined],
])('a longitude from 0 to 360 is understood: %s %j', (srsName, coordinates, lonLat) => {
  const point = { srsName, coordinates };
  expect(locator([point], 'auto')(point)?.map((degrees) => Number(degrees.toFixed(6)))).toEqual(lonLat);
});
