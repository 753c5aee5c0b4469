import * as z from 'zod';
import { type Crs, findCrs, type Pair } from '../../../geo/crs.ts';
import { flag, numeric } from '../../fields.ts';

const MAX_CHARACTERS = 1000;
const POINT = '{"type":"Point","coordinates":[7.1,51.2]}';

const point = z
  .object({ coordinates: z.array(numeric()).min(2, 'must be two numbers').max(3, 'must be two numbers') })
  .transform(({ coordinates }) => coordinates.slice(0, 2) as Pair);

/** JSON in a query parameter, where clients also write single quotes. */
function jsonText(expected: string, rewrite?: (text: string) => unknown): z.ZodType<unknown, string> {
  return z
    .string()
    .max(MAX_CHARACTERS)
    .transform((text, context) => {
      try {
        return rewrite?.(text) ?? JSON.parse(text.replaceAll("'", '"'));
      } catch {
        context.issues.push({ code: 'custom', input: text, message: `must be ${expected}, P being ${POINT}` });
        return z.NEVER;
      }
    });
}

function fourNumbers(text: string): unknown {
  const parts = text.split(',');
  if (parts.length !== 4 || text.includes('{')) return undefined;
  return { ll: { coordinates: parts.slice(0, 2) }, ur: { coordinates: parts.slice(2) } };
}

function twoNumbers(text: string): unknown {
  if (text.includes('{')) return undefined;
  const coordinates = text.split(',');
  if (coordinates.length !== 2) throw new Error('These are not two numbers.');
  return { center: { coordinates }, isSorted: true };
}

const kilometres = numeric(z.number().min(0, 'must not be negative'));

export const spatialFields = {
  crs: z
    .string()
    .transform((name) => findCrs(name))
    .pipe(z.custom<Crs>(Boolean, 'must be CRS84 or a supported EPSG code, such as EPSG:25832'))
    .prefault('CRS84')
    .describe('The system of all coordinates, in and out. EPSG codes use their official axis order.'),
  forceXY: flag.default(false).describe('Longitude or easting first, whatever the official order.'),
  bbox: jsonText('minx,miny,maxx,maxy or {"ll":P,"ur":P}', fourNumbers)
    .pipe(z.object({ ll: point, ur: point }))
    .optional()
    .describe('Only stations in this box: `minx,miny,maxx,maxy`, or `{"ll":P,"ur":P}` with GeoJSON points.'),
  near: jsonText('LON,LAT or {"center":P,"radius":25}', twoNumbers)
    .pipe(
      z
        .object({ center: point, radius: kilometres.optional(), isSorted: z.boolean().optional() })
        .refine(({ radius, isSorted }) => isSorted || radius !== undefined, { path: ['radius'], error: 'is required' }),
    )
    .optional()
    .describe(
      '`LON,LAT` sorts nearest first, and adds `distance` in kilometres. `{"center":P,"radius":25}`, with a GeoJSON point, gives the stations in that circle.',
    ),
  radius: kilometres.optional().describe('With `near=LON,LAT`: only stations within this many kilometres.'),
};

export type Spatial = z.output<z.ZodObject<typeof spatialFields>>;
