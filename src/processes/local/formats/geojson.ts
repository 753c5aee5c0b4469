import Orientation from 'jsts/org/locationtech/jts/algorithm/Orientation.js';
import Coordinate from 'jsts/org/locationtech/jts/geom/Coordinate.js';
import GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
import { quote } from '../../../model/error.ts';
import type { ProcessLimits } from '../handlers.ts';
import { assertVertices, type Geometry } from './geometry.ts';
import { MAX_NESTING, partsOf, positionOf, ringsOf } from './geometry-parts.ts';

// jsts's own reader checks nothing, and its writer fails on empty geometries and drops heights of 0.

const factory = new GeometryFactory();

/** Reads a geometry, that of a feature, or those of a feature collection as one. */
export function readGeoJson(text: string, limits: ProcessLimits): Geometry {
  // Counted first, since the parsed arrays take many times the memory of the text. A vertex may come with a bbox.
  let arrays = 0;
  for (const _end of text.matchAll(/\d\s*\]/g)) assertVertices(++arrays / 4, limits);
  return geometryOf(JSON.parse(text), 0);
}

function geometryOf(object: unknown, depth: number): Geometry {
  if (depth > MAX_NESTING) throw new SyntaxError('It is nested too deeply.');
  const { type, coordinates, geometries, geometry, features } = Object(object);
  const inner = (member: unknown): Geometry => geometryOf(member, depth + 1);
  switch (type) {
    case 'Point':
      return listOf(coordinates).length ? pointOf(coordinates) : factory.createPoint();
    case 'LineString':
      return lineOf(coordinates);
    case 'Polygon':
      return polygonOf(coordinates);
    case 'MultiPoint':
      return factory.createMultiPoint(listOf(coordinates).map(pointOf));
    case 'MultiLineString':
      return factory.createMultiLineString(listOf(coordinates).map(lineOf));
    case 'MultiPolygon':
      return factory.createMultiPolygon(listOf(coordinates).map(polygonOf));
    case 'GeometryCollection':
      return factory.createGeometryCollection(listOf(geometries).map(inner));
    case 'Feature':
      return geometry === null ? factory.createGeometryCollection([]) : inner(geometry);
    case 'FeatureCollection':
      return factory.createGeometryCollection(listOf(features).map(inner));
    default:
      throw new SyntaxError(type ? `${shown(type)} is no GeoJSON type.` : `${shown(object)} has no "type".`);
  }
}

function shown(value: unknown): string {
  return quote(typeof value === 'string' ? value : (JSON.stringify(value) ?? 'nothing'), 40);
}

function listOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new SyntaxError(`Where a list belongs, it has ${shown(value)}.`);
  return value;
}

function vertexOf(position: unknown): Coordinate {
  const numbers = listOf(position);
  if (numbers.length < 2 || !numbers.every(Number.isFinite))
    throw new SyntaxError(`${shown(position)} is no position.`);
  return new Coordinate(...numbers.slice(0, 3));
}

function pointOf(position: unknown): Geometry {
  return factory.createPoint(vertexOf(position));
}

function lineOf(positions: unknown): Geometry {
  const vertices = listOf(positions).map(vertexOf);
  if (vertices.length === 1) throw new SyntaxError('A line needs two positions or more.');
  return factory.createLineString(vertices);
}

function polygonOf(rings: unknown): Geometry {
  const [shell, ...holes] = listOf(rings).map((ring) => {
    const vertices = listOf(ring).map(vertexOf);
    if (vertices.length >= 4 && vertices[0]?.equals2D(vertices.at(-1))) return factory.createLinearRing(vertices);
    throw new SyntaxError('A ring needs four positions or more, and must end where it starts.');
  });
  return shell ? factory.createPolygon(shell, holes) : factory.createPolygon();
}

export function writeGeoJson(geometry: Geometry): string {
  return JSON.stringify(objectOf(geometry));
}

function objectOf(geometry: Geometry): object {
  const type = geometry.getGeometryType().replace('LinearRing', 'LineString');
  if (type === 'GeometryCollection') return { type, geometries: partsOf(geometry).map(objectOf) };
  return { type, coordinates: coordinatesOf(geometry) };
}

function coordinatesOf(geometry: Geometry): unknown[] {
  const type = geometry.getGeometryType();
  if (type.startsWith('Multi'))
    return partsOf(geometry).flatMap((part) => (part.isEmpty() ? [] : [coordinatesOf(part)]));
  if (type === 'Polygon') {
    // RFC 7946: shells run anticlockwise and holes clockwise, which is the opposite of jsts's results.
    return ringsOf(geometry).map((ring, index) => {
      const positions = coordinatesOf(ring);
      return ring.isEmpty() || Orientation.isCCW(ring.getCoordinates()) === (index === 0)
        ? positions
        : positions.reverse();
    });
  }
  const positions = geometry.getCoordinates().map((vertex) => positionOf(vertex, Number.isFinite(vertex.z)));
  return type === 'Point' ? (positions[0] ?? []) : positions;
}
