// The standard's boxes are longitude first (CRS84) unless they say otherwise. Most WPS know only EPSG:4326.

import { findCrs } from '../../geo/crs.ts';
import { CRS84, type DataDescription, type DataValue } from '../../model/process.ts';

type Box = Extract<DataValue, { kind: 'bbox' }>;
type BoxDomain = Extract<DataDescription, { kind: 'bbox' }>;

const CRS84_WITH_HEIGHT = 'http://www.opengis.net/def/crs/OGC/0/CRS84h';

const nameOf = (crs: string | undefined): string | undefined => findCrs(crs ?? '')?.name;

export function isEpsg4326(crs: string | undefined): boolean {
  return nameOf(crs) === 'EPSG:4326';
}

function uriOf(crs: string): string {
  const name = nameOf(crs);
  if (name === 'CRS84') return /h$/i.test(crs) ? CRS84_WITH_HEIGHT : CRS84;
  return name ? `http://www.opengis.net/def/crs/EPSG/0/${name.slice('EPSG:'.length)}` : crs;
}

function offeredBy({ defaultCrs, supportedCrs }: BoxDomain): string[] {
  return [defaultCrs ?? [], supportedCrs].flat();
}

function swapped(corners: number[]): number[] {
  const result = [...corners];
  for (const start of [0, corners.length / 2]) result.splice(start, 2, ...corners.slice(start, start + 2).reverse());
  return result;
}

export function boxSchema(domain: BoxDomain): Record<string, unknown> {
  const offered = offeredBy(domain);
  const uris = [...new Set([...(offered.some(isEpsg4326) ? [CRS84] : []), ...offered.map(uriOf)])];
  const hasDefault = !uris.length || uris.includes(CRS84);
  const members = {
    required: hasDefault ? ['bbox'] : ['bbox', 'crs'],
    properties: {
      bbox: {
        type: 'array',
        items: { type: 'number' },
        oneOf: [4, 6].map((count) => ({ minItems: count, maxItems: count })),
      },
      crs: {
        type: 'string',
        default: hasDefault ? CRS84 : undefined,
        enum: uris.length && !domain.isEastFirst ? uris : undefined,
      },
    },
  };
  // OGC's tests know a box by this `allOf`, and only without a `type` beside it. Plain clients look at the top level.
  return { allOf: [{ format: 'ogc-bbox' }, { type: 'object', ...members }], format: 'ogc-bbox', ...members };
}

/** A client's box of four or six numbers, turned around for a process that has EPSG:4326 but not CRS84. */
export function boxForProcess(domain: BoxDomain, corners: number[], crs = CRS84): Box {
  const system = domain.isEastFirst && findCrs(crs);
  if (system) {
    const name = system.name === 'CRS84' ? 'EPSG:4326' : system.name;
    return { kind: 'bbox', corners: system.isNorthFirst ? swapped(corners) : corners, crs: name };
  }
  const offered = offeredBy(domain);
  const isMissing = nameOf(crs) === 'CRS84' && !offered.some((other) => nameOf(other) === 'CRS84');
  const substitute = isMissing ? offered.find(isEpsg4326) : undefined;
  return substitute ? { kind: 'bbox', corners: swapped(corners), crs: substitute } : { kind: 'bbox', corners, crs };
}

export function boxForClient(
  domain: BoxDomain | undefined,
  box: Box,
  keepsEpsg4326: boolean,
): { bbox: number[]; crs?: string } {
  const { crs = domain?.defaultCrs } = box;
  if (crs === undefined) return { bbox: box.corners };
  const isTurned = domain?.isEastFirst && /^EPSG:\d+$/i.test(crs) && findCrs(crs)?.isNorthFirst;
  const corners = isTurned ? swapped(box.corners) : box.corners;
  if (keepsEpsg4326 || !isEpsg4326(crs)) return { bbox: corners, crs: uriOf(crs) };
  return { bbox: swapped(corners), crs: corners.length > 4 ? CRS84_WITH_HEIGHT : CRS84 };
}
