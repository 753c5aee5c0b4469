import GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
import WKTReader from 'jsts/org/locationtech/jts/io/WKTReader.js';
import { type Position, wktOf } from '../../coverage/sample.ts';
import { invalidParameter, quote, type WeirError } from '../../model/error.ts';

interface Coords {
  /** Free of repeats. */
  positions: Position[];
  isMultiPoint: boolean;
}

interface Geometry {
  getGeometryType(): string;
  getCoordinates(): { x: number; y: number }[];
}

/** jsts stops at the end of the first geometry, and would pass over whatever follows it. */
const ONE_GEOMETRY = /^[^()]*\((?:[^()]|\([^()]*\))*\)\s*$/;

/** Reads a WKT POINT or MULTIPOINT. A height is ignored. */
export function parseCoords(text: string, maxPoints: number): Coords {
  const refuse = (reason: string): WeirError =>
    invalidParameter('coords', `The coords ${quote(text)} ${reason}.`, [
      'Write POINT(11.5 45.1) or MULTIPOINT((11.5 45.1),(12 45.4)), longitude first.',
    ]);
  let geometry: Geometry;
  try {
    geometry = new WKTReader(new GeometryFactory()).read(text);
  } catch {
    throw refuse('are no WKT geometry');
  }
  const type = geometry.getGeometryType().toUpperCase();
  if (type !== 'POINT' && type !== 'MULTIPOINT') throw refuse(`are a ${type}, but only points can be sampled`);
  if (/EMPTY/i.test(text)) throw refuse('hold an empty point');
  if (!ONE_GEOMETRY.test(text)) throw refuse('go on after their geometry');

  const written = geometry.getCoordinates().map(({ x, y }): Position => [x, y]);
  if (!written.every(([x, y]) => Math.abs(x) <= 180 && Math.abs(y) <= 90)) {
    throw refuse('are beyond longitude ±180 or latitude ±90');
  }
  const positions = [...new Map(written.map((position) => [wktOf(position), position])).values()];
  if (positions.length > maxPoints) throw refuse(`hold ${positions.length} points, but the limit is ${maxPoints}`);
  return { positions, isMultiPoint: type === 'MULTIPOINT' };
}
