import { LRUCache } from 'lru-cache';
import { type Crs, findCrs, type Pair } from '../../../geo/crs.ts';
import { METRES_PER_DEGREE, metresBetween } from '../../../geo/distance.ts';
import { firstIndexFrom } from '../../../model/columns.ts';
import { derived } from '../../../model/derived.ts';
import { invalidParameter } from '../../../model/error.ts';
import type { Catalogue, FeatureEntity } from '../../../series/catalogue.ts';
import type { Spatial } from './spatial.ts';

/** About a millimetre: rounding must not move a station off the edge of a circle. */
const SLACK_DEGREES = 1e-8;

interface Place {
  station: FeatureEntity;
  east: number;
  north: number;
}

/** The stations in one system, from south to north. */
interface Places {
  places: Place[];
  norths: Float64Array;
}

const indexesOf = derived((_catalogue: Catalogue) => new LRUCache<string, Places>({ max: 4 }));

/** The stations that each spatial parameter lets through. */
export function stationsWithin(catalogue: Catalogue, spatial: Spatial): FeatureEntity[][] {
  const { bbox, near, radius } = spatial;
  const centre = centreOf(spatial);
  const areas = [
    bbox && inBox(catalogue, bbox, spatial),
    centre && inCircle(catalogue, centre, near?.radius ?? radius),
  ];
  return areas.flatMap((places) => (places ? [places.map(({ station }) => station)] : []));
}

/** Stations are compared in the box's own system, where its edges are straight. */
function inBox(catalogue: Catalogue, { ll, ur }: Record<'ll' | 'ur', Pair>, { crs, forceXY }: Spatial): Place[] {
  const eastFirst = ([a, b]: Pair): Pair => (crs.isNorthFirst && !forceXY ? [b, a] : [a, b]);
  const [west, south] = eastFirst(ll);
  const [east, north] = eastFirst(ur);
  if (south > north || (west > east && !crs.isGeographic)) {
    throw invalidParameter('bbox', 'Invalid bbox: the first corner must be the lower left one.');
  }
  if (crs.isGeographic && (south < -90 || north > 90)) {
    throw invalidParameter('bbox', 'Invalid bbox: a latitude is beyond 90 degrees.', [axisHint(crs, forceXY)]);
  }
  // A box may cross the antimeridian, written either as 170 to -170 or as 170 to 190.
  const turns = crs.isGeographic ? [0, 360, -360] : [0];
  const farEast = west > east ? east + 360 : east;
  return band(catalogue, crs, south, north).filter((place) =>
    turns.some((turn) => west <= place.east + turn && place.east + turn <= farEast),
  );
}

/** The point of `near`, as longitude and latitude. */
export function centreOf({ near, crs, forceXY }: Spatial): Pair | undefined {
  if (!near) return undefined;
  const isEastFirst = forceXY || near.isSorted === true;
  const centre = crs.toLonLat(near.center, isEastFirst);
  if (centre) return centre;
  throw invalidParameter('near', `Invalid near: its center is no point of ${crs.name}.`, [axisHint(crs, isEastFirst)]);
}

function inCircle(catalogue: Catalogue, centre: Pair, kilometres = Infinity): Place[] {
  const reach = Math.min(180, (kilometres * 1000) / METRES_PER_DEGREE) + SLACK_DEGREES;
  const candidates = band(catalogue, findCrs('CRS84') as Crs, centre[1] - reach, centre[1] + reach);
  return candidates.filter(({ east, north }) => metresBetween(centre, [east, north]) <= reach * METRES_PER_DEGREE);
}

function axisHint(crs: Crs, forceXY: boolean): string {
  const first = crs.isNorthFirst && !forceXY ? 'latitude or northing' : 'longitude or easting';
  return `With these parameters, the ${first} comes first.`;
}

function band(catalogue: Catalogue, crs: Crs, south: number, north: number): Place[] {
  const { places, norths } = placesIn(catalogue, crs);
  let end = firstIndexFrom(norths, north);
  while (norths[end] === north) end++;
  return places.slice(firstIndexFrom(norths, south), end);
}

function placesIn(catalogue: Catalogue, crs: Crs): Places {
  let index = indexesOf(catalogue).get(crs.name);
  if (!index) {
    const places = catalogue.services
      .flatMap(({ entities }) => [...entities.stations.values()])
      .flatMap((station): Place[] => {
        const projected = station.position && crs.fromLonLat(station.position, true);
        return projected ? [{ station, east: projected[0], north: projected[1] }] : [];
      })
      .sort((a, b) => a.north - b.north);
    index = { places, norths: Float64Array.from(places, ({ north }) => north) };
    indexesOf(catalogue).set(crs.name, index);
  }
  return index;
}
