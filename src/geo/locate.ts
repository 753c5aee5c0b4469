import { type Crs, findCrs, type Pair } from './crs.ts';

export type AxisOrder = 'auto' | 'latLon' | 'lonLat';

/** A position as a server wrote it. */
export interface WrittenPoint {
  /** Default: EPSG:4326. */
  srsName?: string | undefined;
  coordinates: Pair;
  /** Set when the axes were named, or their order is known for another reason. */
  isEastFirst?: true | undefined;
}

export type Locate = (point: WrittenPoint | undefined) => Pair | undefined;

const DEFAULT_SRS = 'urn:ogc:def:crs:EPSG::4326';
/** The spellings from before OGC asked for the official axis order. */
const EAST_FIRST_SPELLING = /^EPSG:\d+$|epsg\.xml#/i;
const MAX_METRES_FROM_CENTRAL_MERIDIAN = 600_000;

/**
 * Turns one server's points into longitude and latitude. A server keeps to one axis order, so those of its points
 * that make sense only one way round decide for the others under the same `srsName`.
 */
export function locator(points: Iterable<WrittenPoint | undefined>, axisOrder: AxisOrder): Locate {
  const systems = new Map<string, { crs: Crs | undefined; votesForEastFirst: number }>();
  const systemOf = ({ srsName = DEFAULT_SRS }: WrittenPoint) => {
    if (!systems.has(srsName)) systems.set(srsName, { crs: findCrs(srsName), votesForEastFirst: 0 });
    return systems.get(srsName) as { crs: Crs | undefined; votesForEastFirst: number };
  };
  for (const point of points) {
    if (!point || point.isEastFirst || isPlaceholder(point)) continue;
    const system = systemOf(point);
    if (system.crs) system.votesForEastFirst += leaningToEastFirst(system.crs, point.coordinates);
  }

  return (point) => {
    if (!point || isPlaceholder(point)) return undefined;
    const { crs, votesForEastFirst } = systemOf(point);
    if (!crs) return undefined;
    const byName = !crs.isNorthFirst || EAST_FIRST_SPELLING.test(point.srsName ?? '');
    const leaning = leaningToEastFirst(crs, point.coordinates) || votesForEastFirst;
    const detected = leaning ? leaning > 0 : byName;
    const isEastFirst = point.isEastFirst ?? (axisOrder === 'auto' ? detected : axisOrder === 'lonLat');
    const [a, b] = point.coordinates;
    const [east, north] = isEastFirst ? [a, b] : [b, a];
    // Ocean and climate data often count longitudes from 0 to 360.
    const isPastDateLine = crs.isGeographic && east > 180 && east <= 360;
    return crs.toLonLat([isPastDateLine ? Number((east - 360).toFixed(10)) : east, north], true);
  };
}

function isPlaceholder({ coordinates: [a, b] }: WrittenPoint): boolean {
  return (a === 0 && b === 0) || !Number.isFinite(a) || !Number.isFinite(b);
}

/** 1 if only the first coordinate can be the easting, -1 if only the second can, else 0. */
function leaningToEastFirst({ isGeographic, centralEasting }: Crs, [a, b]: Pair): number {
  const fits = (east: number, north: number): boolean => {
    if (isGeographic) return east >= -180 && east <= 360 && Math.abs(north) <= 90;
    return centralEasting === undefined || Math.abs(east - centralEasting) <= MAX_METRES_FROM_CENTRAL_MERIDIAN;
  };
  return Number(fits(a, b)) - Number(fits(b, a));
}
