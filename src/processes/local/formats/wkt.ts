import GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
import WKTReader from 'jsts/org/locationtech/jts/io/WKTReader.js';
import { quote } from '../../../model/error.ts';
import { DECIMAL } from '../../../model/text.ts';
import type { ProcessLimits } from '../handlers.ts';
import { assertVertices, type Geometry } from './geometry.ts';
import { MAX_NESTING, partsOf, positionOf, ringsOf } from './geometry-parts.ts';

const TOKEN = /[(),]|[^\s(),]+/g;
const KEYWORD = /^((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|LINEARRING)(ZM|Z|M)?$/;

/** Reads WKT and PostGIS's EWKT. Heights are kept; measures and the SRID are not. */
export function readWkt(written: string, limits: ProcessLimits): Geometry {
  const text = normalised(written.trim().replace(/^SRID=\d+;/i, ''), limits);
  try {
    const geometry: Geometry = new WKTReader(new GeometryFactory()).read(text);
    return geometry;
  } catch (thrown) {
    const { message } = thrown as Error;
    // jsts quotes the whole text.
    const position = /^Unexpected .* at position (\d+)/.exec(message)?.[1];
    if (position === undefined) throw new SyntaxError(`${message}.`);
    throw new SyntaxError(`It goes wrong at ${quote(text.slice(+position), 30)}.`);
  }
}

/**
 * jsts passes over what follows a geometry, reads `1-2` as two numbers and a measure as a height, and refuses a height
 * that is not announced. So it is given checked tokens, with the dimension that the numbers have.
 */
function normalised(text: string, limits: ProcessLimits): string {
  const parts: string[] = [];
  let numbers: string[] = [];
  let [depth, vertices, keywordAt, layout, isClosed] = [0, 0, 0, '', false];
  for (const [written] of text.matchAll(TOKEN)) {
    const token = written.toUpperCase();
    if (isClosed) throw new SyntaxError(`It goes on after its geometry, with ${quote(written, 30)}.`);
    if (DECIMAL.test(token)) {
      if (numbers.push(token.replace(/^\+/, '')) > 4) throw notAPosition(numbers);
      continue;
    }
    const [, keyword, suffix = ''] = KEYWORD.exec(token) ?? [];
    const isLayout = /^(ZM|Z|M)$/.test(token) && keywordAt === parts.length - 1;
    if (!keyword && !isLayout && !/^([(),]|EMPTY)$/.test(token)) {
      throw new SyntaxError(`${quote(written, 30)} is neither a number nor a word of WKT.`);
    }
    // jsts would make it the point 0 0.
    if (token === 'EMPTY' && parts[keywordAt]?.startsWith('MULTIPOINT') && keywordAt < parts.length - 1) {
      throw new SyntaxError('A MULTIPOINT cannot hold an EMPTY point.');
    }
    if (numbers.length) {
      if (layout ? numbers.length !== 2 + layout.length : numbers.length < 2) throw notAPosition(numbers);
      const hasHeight = numbers.length > 2 && layout !== 'M';
      if (hasHeight && !parts[keywordAt]?.endsWith(' Z')) parts[keywordAt] += ' Z';
      parts.push(numbers.slice(0, hasHeight ? 3 : 2).join(' '));
      assertVertices(++vertices, limits);
      numbers = [];
    }
    if (keyword) [keywordAt, layout] = [parts.push(keyword) - 1, suffix];
    else if (isLayout) layout = token;
    else parts.push(token);
    if (token === '(' && ++depth > MAX_NESTING) throw new SyntaxError('It is nested too deeply.');
    if (token === 'EMPTY') assertVertices(++vertices, limits);
    isClosed = (token === ')' && --depth <= 0) || (token === 'EMPTY' && depth === 0);
  }
  if (!isClosed) throw new SyntaxError(text ? 'It ends before its geometry does.' : 'It is empty.');
  return parts.join(' ');
}

function notAPosition(numbers: string[]): SyntaxError {
  return new SyntaxError(`The position ${quote(numbers.join(' '))} has the wrong count of numbers.`);
}

/** jsts's own writer gives no valid WKT for empty parts, or where only some vertices have a height. */
export function writeWkt(geometry: Geometry, hasHeights = allHaveHeights(geometry)): string {
  const type = geometry.getGeometryType().replace('LinearRing', 'LineString').toUpperCase();
  return `${type}${hasHeights ? ' Z' : ''} ${bodyOf(geometry, hasHeights)}`;
}

function allHaveHeights(geometry: Geometry): boolean {
  return !geometry.isEmpty() && geometry.getCoordinates().every(({ z }) => Number.isFinite(z));
}

function bodyOf(geometry: Geometry, hasHeights: boolean): string {
  if (geometry.isEmpty()) return 'EMPTY';
  const type = geometry.getGeometryType();
  let members: string[];
  if (type === 'GeometryCollection') members = partsOf(geometry).map((part) => writeWkt(part, hasHeights));
  else if (type.startsWith('Multi')) members = partsOf(geometry).map((part) => bodyOf(part, hasHeights));
  else if (type === 'Polygon') members = ringsOf(geometry).map((ring) => bodyOf(ring, hasHeights));
  else members = geometry.getCoordinates().map((vertex) => positionOf(vertex, hasHeights).join(' '));
  return `(${members.join(', ')})`;
}
