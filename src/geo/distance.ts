const EARTH_RADIUS_METRES = 6_371_000;
const RADIANS = Math.PI / 180;
/** Along a great circle, such as a meridian. */
export const METRES_PER_DEGREE = EARTH_RADIUS_METRES * RADIANS;

type LonLat = readonly [number, number];

/** Along the great circle, by the haversine formula. */
export function metresBetween([lon1, lat1]: LonLat, [lon2, lat2]: LonLat): number {
  const haversine = (degrees: number): number => Math.sin((degrees * RADIANS) / 2) ** 2;
  const share = haversine(lat2 - lat1) + Math.cos(lat1 * RADIANS) * Math.cos(lat2 * RADIANS) * haversine(lon2 - lon1);
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.sqrt(Math.min(1, share)));
}
