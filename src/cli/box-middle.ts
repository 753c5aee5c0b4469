import type { Position } from '../coverage/sample.ts';

/** A box whose west is greater than its east crosses the antimeridian. */
export function middleOf([west, south, east, north]: [number, number, number, number]): Position {
  const longitude = (west + east + (west > east ? 360 : 0)) / 2;
  return [longitude > 180 ? longitude - 360 : longitude, (south + north) / 2];
}
