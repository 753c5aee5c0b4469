import * as z from 'zod';
import { defineProcess, invalidInput } from '../define.ts';
import { geometry } from '../formats/geometry.ts';
import { complex, literal } from '../parameters.ts';

const operations = () => import('./geometry-operations.ts');

const data = complex(geometry, { title: 'Geometry', abstract: 'Its coordinates are taken to lie in a plane.' });

export const convexHull = defineProcess({
  id: 'convex-hull',
  version: '1.1.0',
  title: 'Convex hull',
  abstract: 'The smallest convex geometry that holds all vertices: a polygon, or else a line, a point or nothing.',
  inputs: { data },
  outputs: { result: complex(geometry, { title: 'Convex hull' }) },
  execute: async ({ data }) => ({ result: (await operations()).hullOf(data) }),
});

export const buffer = defineProcess({
  id: 'buffer',
  version: '1.0.0',
  title: 'Buffer',
  abstract: 'The area within a distance of a geometry.',
  inputs: {
    data,
    distance: literal(z.number().min(-1e12).max(1e12), {
      title: 'Distance',
      abstract: 'In the unit of the coordinates. A negative distance shrinks polygons.',
    }),
    quadrantSegments: literal(z.int().min(1).max(64).default(8), { title: 'Segments in a quarter circle' }),
    capStyle: literal(z.enum(['round', 'flat', 'square']).default('round'), { title: 'Ends of lines' }),
  },
  outputs: { result: complex(geometry, { title: 'Buffer' }) },
  async execute({ data, distance, quadrantSegments, capStyle }, { limits }) {
    const { bufferOf, arcVertices, invalidityOf } = await operations();
    if (arcVertices(data, quadrantSegments) > limits.geometryVertices) {
      const excess = `would give a buffer of more than ${limits.geometryVertices} vertices`;
      throw invalidInput('data', `${excess}. Simplify it, or lower quadrantSegments`);
    }
    // jsts would drop a part of a polygon that crosses itself, and say nothing.
    const invalidity = invalidityOf(data);
    if (invalidity) throw invalidInput('data', `is no valid geometry: ${invalidity}`);
    return { result: bufferOf(data, distance, quadrantSegments, capStyle) };
  },
});

export const simplify = defineProcess({
  id: 'simplify',
  version: '1.0.0',
  title: 'Simplify',
  abstract: 'A geometry with fewer vertices, by the Douglas-Peucker algorithm.',
  inputs: {
    data,
    tolerance: literal(z.number().min(0), {
      title: 'Tolerance',
      abstract: 'How far the result may stray, in the unit of the coordinates.',
    }),
    preserveTopology: literal(z.boolean().default(true), {
      title: 'Preserve topology',
      abstract: 'Keeps rings from vanishing and lines from crossing.',
    }),
  },
  outputs: { result: complex(geometry, { title: 'Simplified geometry' }) },
  async execute({ data, tolerance, preserveTopology }) {
    return { result: (await operations()).simplified(data, tolerance, preserveTopology) };
  },
});
