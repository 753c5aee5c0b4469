import { defineBinding, type ProcessLimits } from '../handlers.ts';

/** `z` is NaN where there is no height. */
export interface Coordinate {
  x: number;
  y: number;
  z: number;
}

/** A jsts geometry, for any of jsts's operations. Its own base type lacks the methods that matter most. */
export interface Geometry {
  getGeometryType(): string;
  getCoordinates(): Coordinate[];
  getNumPoints(): number;
  getDimension(): number;
  getArea(): number;
  getLength(): number;
  getNumGeometries(): number;
  getGeometryN(index: number): Geometry;
  getEnvelope(): Geometry;
  isEmpty(): boolean;
}

export const geometry = defineBinding<Geometry>('geometry', (value, limits) => {
  assertVertices(value.getNumPoints(), limits);
  // jsts cannot order what is not a number, and overflows as it squares what is huge.
  if (value.getCoordinates().every(({ x, y, z }) => Math.abs(x) + Math.abs(y) + Math.abs(z || 0) < 1e100)) return value;
  throw new SyntaxError('A coordinate is no number, or is far too large.');
});

export function assertVertices(count: number, { geometryVertices }: ProcessLimits): void {
  if (count > geometryVertices) throw new SyntaxError(`It has more than the limit of ${geometryVertices} vertices.`);
}
