// What a server says of a dataset as a whole. None of it is needed to read values, so an odd part is left out.

import * as z from 'zod';
import { unreadable } from '../model/error.ts';
import { clipped } from '../model/text.ts';
import type { XmlElement } from '../xml/element.ts';
import { parseXml } from '../xml/parse.ts';
import { numberIn } from './sample.ts';
import { readTime } from './times.ts';
import { type Packing, shortFloat } from './unpack.ts';

export type Box = [west: number, south: number, east: number, north: number];

export interface Variable {
  name: string;
  label?: string | undefined;
  unit?: string | undefined;
  /** Only if the server hands out the numbers as they are stored. */
  packing?: Packing | undefined;
}

export interface Description {
  title?: string | undefined;
  /** Longitudes are within ±180. */
  bbox?: Box | undefined;
  start?: number | undefined;
  end?: number | undefined;
  variables: Variable[];
}

const MAX_LABEL_LENGTH = 200;
const MAX_ELEMENTS = 100_000;

/** The `dataset.xml` of THREDDS 4 and 5. */
export function readNcssDescription(text: string): Description {
  const root = parseXml(text, MAX_ELEMENTS);
  if (root.name !== 'gridDataset') throw unreadable('The answer is no description of a grid.');
  return {
    bbox: boxOf(['west', 'south', 'east', 'north'].map((side) => root.textAt(`LatLonBox/${side}`))),
    start: timeIn(root.textAt('TimeSpan/begin')),
    end: timeIn(root.textAt('TimeSpan/end')),
    variables: root.descendants('grid').map(gridVariable),
  };
}

function gridVariable(grid: XmlElement): Variable {
  const attribute = (name: string): string | undefined =>
    grid
      .children('attribute')
      .find((element) => element.attribute('name') === name)
      ?.attribute('value');
  const [scale, offset] = ['scale_factor', 'add_offset'].map((name) => numberIn(attribute(name)));
  const fills = ['_FillValue', 'missing_value'].flatMap((name) => numberIn(attribute(name)) ?? []);
  // A server that unpacks the values describes them as floats.
  const isPacked = (scale ?? offset) !== undefined && /^u?(byte|short|int|long)$/.test(grid.attribute('type') ?? '');
  return {
    name: grid.attribute('name') ?? '',
    label: labelOf(attribute('long_name')),
    unit: labelOf(attribute('units')),
    packing: isPacked ? { scale: shortFloat(scale ?? 1), offset: shortFloat(offset ?? 0), fills } : undefined,
  };
}

/** A collection of OGC API - EDR. */
export function readEdrDescription(text: string): Description {
  const optional = <Schema extends z.ZodType>(schema: Schema) => schema.optional().catch(undefined);
  const prose = optional(z.union([z.string(), z.record(z.string(), z.string())]).transform(textIn));
  const lists = optional(z.array(z.array(z.unknown())));
  const symbol = z.union([z.string(), z.object({ value: z.string() }).transform(({ value }) => value)]);
  const parameter = z.object({
    observedProperty: optional(z.object({ label: prose })),
    unit: optional(z.object({ symbol })),
  });
  const collection = z.object({
    id: z.string(),
    title: prose,
    extent: optional(
      z.object({
        spatial: optional(
          z.object({
            bbox: lists,
            crs: z
              .string()
              .regex(/CRS84|4326|^GEOGCS|WGS ?84$/i)
              .optional(),
          }),
        ),
        temporal: optional(z.object({ interval: lists })),
      }),
    ),
    parameter_names: optional(z.record(z.string(), parameter)),
  });
  let read: z.output<typeof collection>;
  try {
    read = collection.parse(JSON.parse(text));
  } catch {
    throw unreadable('The answer is no description of a collection.');
  }
  const box = read.extent?.spatial?.bbox?.[0] ?? [];
  const [start, end] = read.extent?.temporal?.interval?.[0] ?? [];
  return {
    title: labelOf(read.title),
    bbox: boxOf(box.length === 6 ? [box[0], box[1], box[3], box[4]] : box),
    start: timeIn(start),
    end: timeIn(end),
    variables: Object.entries(read.parameter_names ?? {}).map(([name, { observedProperty, unit }]) => {
      return { name, label: labelOf(observedProperty?.label), unit: labelOf(unit?.symbol) };
    }),
  };
}

/** Of a text in several languages, the English one, or else the first. */
export function textIn(text: string | Record<string, string> | null | undefined): string | undefined {
  return typeof text === 'string' ? text : (text?.en ?? Object.values(text ?? {})[0]);
}

function labelOf(text: string | undefined): string | undefined {
  return text ? clipped(text, MAX_LABEL_LENGTH) : undefined;
}

function timeIn(written: unknown): number | undefined {
  try {
    return readTime(String(written)).time;
  } catch {
    return undefined;
  }
}

function boxOf(written: unknown[]): Box | undefined {
  const [west = NaN, south = NaN, east = NaN, north = NaN] = written.map((side) => numberIn(side));
  if (!(Math.abs(west) <= 360 && Math.abs(east) <= 540 && south >= -95 && south <= north && north <= 95)) return;
  const wrapped = (x: number): number => (Math.abs(x) <= 180 ? x : Number((x - 360 * Math.sign(x)).toFixed(6)));
  // The box of a global grid's centres lacks one cell.
  const [left, right] = east - west >= 350 ? [-180, 180] : [wrapped(west), wrapped(east)];
  return [left, Math.max(south, -90), right, Math.min(north, 90)];
}
