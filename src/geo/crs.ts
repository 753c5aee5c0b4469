import { epsgDefinitions, proj4 } from '../model/on-demand.cjs';
import { isNorthingFirst } from './north-first.ts';

export type Pair = [number, number];

/** A coordinate reference system. Both conversions give `undefined` for a point that it cannot express. */
export interface Crs {
  /** `CRS84` or a name such as `EPSG:25832`. */
  readonly name: string;
  /** In degrees, rather than projected. */
  readonly isGeographic: boolean;
  /** Whether the official axis order is latitude or northing first. */
  readonly isNorthFirst: boolean;
  /** The easting of a transverse Mercator zone's central meridian, near which all its points lie. */
  readonly centralEasting: number | undefined;
  /** Reads the official axis order, or easting first with `forceXY`. */
  toLonLat(coordinates: Readonly<Pair>, forceXY?: boolean): Pair | undefined;
  /** Writes the official axis order, or easting first with `forceXY`. */
  fromLonLat(lonLat: Readonly<Pair>, forceXY?: boolean): Pair | undefined;
}

/** Codes without a definition of their own. Datums that differ by a metre or two count as the same. */
const SAME_AS: Record<number, number> = {
  3785: 3857,
  102100: 3857,
  102113: 3857,
  4937: 4258,
  4979: 4326,
  6318: 4269,
  6668: 4326,
  7844: 4283,
  5676: 31466,
  5677: 31467,
  5678: 31468,
  5679: 31469,
};
/** Nearly all requests are in this system, and need neither the table of the others nor proj4. */
const WGS84 = '+proj=longlat +datum=WGS84 +no_defs';
const CRS84 = /^(?:.*[:/])?(?:CRS:?84h?|WGS[ :]?84|OGC:2:84)$/i;
/** `EPSG:4326`, URNs with and without a version, OGC's URLs, `epsg.xml#4326`, or the bare code. */
const EPSG_CODE = /^(?:.*(?:EPSG|ESRI)(?:\.xml|\.io)?(?:[:/][\d.]*)?[:/# ]+)?(\d{4,6})\/?$/i;

const known = new Map<string, Crs>();

/** The system that an `srsName` or a `crs` parameter names, in any of its spellings. */
export function findCrs(srsName: string): Crs | undefined {
  const written = srsName.trim().slice(0, 200);
  if (CRS84.test(written)) return crsOf('CRS84', WGS84, () => false);
  const code = Number(EPSG_CODE.exec(written)?.[1]);
  const definition = code === 4326 ? WGS84 : epsgDefinitions()[`EPSG:${SAME_AS[code] ?? code}`];
  if (!definition || definition.includes('+proj=geocent')) return undefined;
  return crsOf(`EPSG:${code}`, definition, (isGeographic) => isGeographic || isNorthingFirst(code));
}

function crsOf(name: string, definition: string, startsNorth: (isGeographic: boolean) => boolean): Crs | undefined {
  if (known.has(name)) return known.get(name);
  const isGeographic = definition.includes('+proj=longlat');
  const isNorthFirst = startsNorth(isGeographic);
  const converter = converterFor(definition);
  if (!converter) return undefined;
  const ordered = ([a, b]: Readonly<Pair>, forceXY: boolean): Pair => (isNorthFirst && !forceXY ? [b, a] : [a, b]);
  const crs: Crs = {
    name,
    isGeographic,
    isNorthFirst,
    centralEasting: centralEastingOf(definition),
    toLonLat(coordinates, forceXY = false) {
      const eastNorth = ordered(coordinates, forceXY);
      if (isGeographic && !isLonLat(eastNorth)) return undefined;
      const lonLat = finiteResult(() => converter.inverse(eastNorth));
      return lonLat && isLonLat(lonLat) ? lonLat : undefined;
    },
    fromLonLat(lonLat, forceXY = false) {
      const eastNorth = isLonLat(lonLat) ? finiteResult(() => converter.forward([...lonLat])) : undefined;
      return eastNorth && ordered(eastNorth, forceXY);
    },
  };
  known.set(name, crs);
  return crs;
}

function centralEastingOf(definition: string): number | undefined {
  if (!definition.includes('+units=m ')) return undefined;
  if (definition.includes('+proj=utm')) return 500_000;
  return definition.includes('+proj=tmerc') ? Number(/\+x_0=(\S+)/.exec(definition)?.[1] ?? 0) : undefined;
}

interface Converter {
  forward(lonLat: Pair): Pair;
  inverse(eastNorth: Pair): Pair;
}

function converterFor(definition: string): Converter | undefined {
  // A detour through radians would turn 7.63 into 7.630000000000001.
  if (/^\+proj=longlat (\+datum=WGS84|\+ellps=(GRS80|WGS84) \+towgs84=0,0,0,0,0,0,0) \+no_defs/.test(definition)) {
    return { forward: (pair) => pair, inverse: (pair) => pair };
  }
  try {
    const converter = proj4()('EPSG:4326', definition);
    return { forward: (pair) => converter.forward(pair, true), inverse: (pair) => converter.inverse(pair, true) };
  } catch {
    // proj4 lacks a few of the projections.
    return undefined;
  }
}

function finiteResult(convert: () => Pair): Pair | undefined {
  try {
    const [a, b] = convert();
    return Number.isFinite(a) && Number.isFinite(b) ? [a, b] : undefined;
  } catch {
    return undefined;
  }
}

function isLonLat([lon, lat]: Readonly<Pair>): boolean {
  return Math.abs(lon) <= 180 && Math.abs(lat) <= 90;
}
