import type Polygon from 'jsts/org/locationtech/jts/geom/Polygon.js';
import type { Coordinate, Geometry } from './geometry.ts';

/** Of collections, or of brackets. Readers recurse. */
export const MAX_NESTING = 32;

export function partsOf(collection: Geometry): Geometry[] {
  return Array.from({ length: collection.getNumGeometries() }, (_, index) => collection.getGeometryN(index));
}

/** The shell, then the holes. */
export function ringsOf(geometry: Geometry): Geometry[] {
  const polygon = geometry as Polygon;
  const holes = Array.from({ length: polygon.getNumInteriorRing() }, (_, index) => polygon.getInteriorRingN(index));
  return polygon.isEmpty() ? [] : [polygon.getExteriorRing(), ...holes];
}

export function positionOf({ x, y, z }: Coordinate, withHeight: boolean): number[] {
  if (!Number.isFinite(x) || !Number.isFinite(y)) throw new Error('A coordinate is no number.');
  return withHeight ? [x, y, z] : [x, y];
}
