import { expect, test } from 'vitest';
import { parseCoords } from '../../../../src/api/climate/coords.ts';
import { parseDatetime } from '../../../../src/api/climate/datetime.ts';

const written = (time) => (Number.isFinite(time) ? new Date(time).toISOString() : '..');

test.each([
  [undefined, '../..'],
  ['../..', '../..'],
  ['/', '../..'],
  ['1990-05-01T12:00:00Z', '1990-05-01T12:00:00.000Z/1990-05-01T12:00:00.000Z'],
  ['1990-05-01 12:00:00z/', '1990-05-01T12:00:00.000Z/..'],
  ['../1990-05-01T12:00:00 02:00', '../1990-05-01T10:00:00.000Z'],
  ['1990-05-01', '1990-05-01T00:00:00.000Z/1990-05-01T23:59:59.999Z'],
  ['1991/2020-02', '1991-01-01T00:00:00.000Z/2020-02-29T23:59:59.999Z'],
])('the datetime %s is %s', (text, expected) => {
  const { start, end } = parseDatetime(text);
  expect(`${written(start)}/${written(end)}`).toBe(expected);
});

test.each([
  ['2001/2000', 'ends before it starts'],
  ['1990-2020', 'no valid date'],
  ['1990-02-30', 'no valid date'],
  ['1990/P1Y', '"P1Y" is no valid date'],
  ['1990/1991/1992', 'more than two parts'],
])('the datetime %s is refused', (text, cause) => {
  expect(() => parseDatetime(text)).toThrow(cause);
});

test.each([
  ['POINT(11.5 45.1)', [[11.5, 45.1]], false],
  [' point z ( -1.5e1 0 300 ) ', [[-15, 0]], false],
  [
    'MULTIPOINT((1 2),(3 4),(1 2))',
    [
      [1, 2],
      [3, 4],
    ],
    true,
  ],
  [
    'MULTIPOINT (1 2, 3 4)',
    [
      [1, 2],
      [3, 4],
    ],
    true,
  ],
])('reads %s', (text, positions, isMultiPoint) => {
  expect(parseCoords(text, 2)).toEqual({ positions, isMultiPoint });
});

test.each([
  ['11.5,45.1', 'no WKT'],
  ['POINT(11,5 45,1)', 'no WKT'],
  ['LINESTRING(1 2,3 4)', 'a LINESTRING'],
  ['POINT EMPTY', 'empty'],
  ['MULTIPOINT((1 2),EMPTY)', 'empty'],
  ['POINT(1 2),POINT(3 4)', 'go on after'],
  ['POINT(45 111)', 'beyond'],
  ['POINT(- 1)', 'beyond'],
  ['MULTIPOINT(1 2,3 4,5 6)', '3 points, but the limit is 2'],
])('refuses %s', (text, cause) => {
  expect(() => parseCoords(text, 2)).toThrow(cause);
});
