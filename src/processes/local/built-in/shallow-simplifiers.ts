import DouglasPeuckerLineSimplifier from 'jsts/org/locationtech/jts/simplify/DouglasPeuckerLineSimplifier.js';
import TaggedLineStringSimplifier from 'jsts/org/locationtech/jts/simplify/TaggedLineStringSimplifier.js';

// On a zigzag, Douglas-Peucker splits off one vertex at a time: quadratic time, and a call for every vertex on the
// stack. jsts makes its line simplifiers itself, so their recursion can only be bounded in their prototypes.

const MAX_DEPTH = 64;
const PIECE_VERTICES = 32;

interface LineSimplifier {
  simplifySection(from: number, to: number, depth: number): unknown;
}

/** A section that is still long at this depth is cut into pieces. That keeps their ends, and stays within tolerance. */
function bound(prototype: LineSimplifier): void {
  const { simplifySection } = prototype;
  let level = 0;
  prototype.simplifySection = function (from, to, depth) {
    const step = ++level > MAX_DEPTH ? PIECE_VERTICES : to - from;
    try {
      for (let at = from; at < to; at += step) simplifySection.call(this, at, Math.min(to, at + step), depth);
    } finally {
      level--;
    }
  };
}

bound(DouglasPeuckerLineSimplifier.prototype);
bound(TaggedLineStringSimplifier.prototype);

/** jsts searches for crossings even where a section is too far from its chord anyway, which takes most of its time. */
const { hasBadIntersection } = TaggedLineStringSimplifier.prototype;
TaggedLineStringSimplifier.prototype.hasBadIntersection = function (line, section, chord) {
  const distance = [0];
  this.findFurthestPoint(line.getParentCoordinates(), section[0], section[1], distance);
  return (distance[0] as number) > this._distanceTolerance || hasBadIntersection.call(this, line, section, chord);
};

export { default as DouglasPeuckerSimplifier } from 'jsts/org/locationtech/jts/simplify/DouglasPeuckerSimplifier.js';
export { default as TopologyPreservingSimplifier } from 'jsts/org/locationtech/jts/simplify/TopologyPreservingSimplifier.js';
