import type { Repository } from '../define.ts';
import { defineGenerator, defineParser } from '../handlers.ts';
import { geometry } from './geometry.ts';

const WKT = [{ mediaType: 'application/wkt' }];
const GEOJSON = [{ mediaType: 'application/geo+json' }];

// jsts is loaded by the first geometry, not at start-up.
export const geometryFormats: Repository = {
  parsers: [
    defineParser(geometry, {
      formats: WKT,
      parse: async (content, limits) => (await import('./wkt.ts')).readWkt(await content.text(), limits),
    }),
    defineParser(geometry, {
      formats: GEOJSON,
      recognises: (start) => start.startsWith('{'),
      parse: async (content, limits) => (await import('./geojson.ts')).readGeoJson(await content.text(), limits),
    }),
  ],
  generators: [
    defineGenerator(geometry, { formats: WKT, generate: async (value) => (await import('./wkt.ts')).writeWkt(value) }),
    defineGenerator(geometry, {
      formats: GEOJSON,
      generate: async (value) => (await import('./geojson.ts')).writeGeoJson(value),
    }),
  ],
};
