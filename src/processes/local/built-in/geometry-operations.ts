import ConvexHull from 'jsts/org/locationtech/jts/algorithm/ConvexHull.js';
import GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
import BufferOp from 'jsts/org/locationtech/jts/operation/buffer/BufferOp.js';
import IsValidOp from 'jsts/org/locationtech/jts/operation/valid/IsValidOp.js';
import type { Geometry } from '../formats/geometry.ts';
import { partsOf, ringsOf } from '../formats/geometry-parts.ts';
import { DouglasPeuckerSimplifier, TopologyPreservingSimplifier } from './shallow-simplifiers.ts';

const CAP_STYLES = { round: BufferOp.CAP_ROUND, flat: BufferOp.CAP_FLAT, square: BufferOp.CAP_SQUARE };

export function hullOf(geometry: Geometry): Geometry {
  return new ConvexHull(geometry).getConvexHull();
}

export function bufferOf(
  geometry: Geometry,
  distance: number,
  segments: number,
  cap: keyof typeof CAP_STYLES,
): Geometry {
  return BufferOp.bufferOp(geometry, distance, segments, CAP_STYLES[cap]);
}

export function simplified(geometry: Geometry, tolerance: number, preservesTopology: boolean): Geometry {
  const simplifier = preservesTopology ? TopologyPreservingSimplifier : DouglasPeuckerSimplifier;
  return geometry.isEmpty() ? geometry : simplifier.simplify(withoutEmptyParts(geometry), tolerance);
}

/** jsts's simplifier fails on an empty line in a collection. */
function withoutEmptyParts(geometry: Geometry): Geometry {
  const leaves = leavesOf(geometry);
  const filled = leaves.filter((leaf) => !leaf.isEmpty());
  return filled.length === leaves.length ? geometry : new GeometryFactory().createGeometryCollection(filled);
}

/** Points, lines and polygons, out of all collections. */
function leavesOf(geometry: Geometry): Geometry[] {
  return /^Multi|Collection$/.test(geometry.getGeometryType()) ? partsOf(geometry).flatMap(leavesOf) : [geometry];
}

/** What is wrong with the first polygon that is not valid. Polygons may overlap each other. */
export function invalidityOf(geometry: Geometry): string | undefined {
  for (const leaf of leavesOf(geometry)) {
    const error = leaf.getDimension() === 2 && new IsValidOp(leaf).getValidationError();
    if (error) return `${error.getMessage().toLowerCase()} at ${error.getCoordinate().x} ${error.getCoordinate().y}`;
  }
  return undefined;
}

/** About how many vertices the arcs of a buffer have: a circle for each point or line, and an arc for each turn. */
export function arcVertices(geometry: Geometry, quadrantSegments: number): number {
  let angle = 0;
  for (const path of leavesOf(geometry).flatMap((leaf) => (leaf.getDimension() === 2 ? ringsOf(leaf) : leaf))) {
    const vertices = path.getCoordinates();
    const headings = vertices.slice(1).map(({ x, y }, at) => {
      const from = vertices[at] ?? { x, y };
      return Math.atan2(y - from.y, x - from.x);
    });
    angle += 2 * Math.PI;
    for (const [at, heading] of headings.entries())
      angle += Math.acos(Math.cos(heading - (headings[at - 1] ?? heading)));
  }
  return Math.round((angle / (Math.PI / 2)) * quadrantSegments);
}
