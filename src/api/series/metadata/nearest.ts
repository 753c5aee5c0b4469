import type { Pair } from '../../../geo/crs.ts';
import { metresBetween } from '../../../geo/distance.ts';
import type { FeatureEntity } from '../../../series/catalogue.ts';

/** To the metre. */
export function kilometresFrom(centre: Pair, { position }: FeatureEntity): number | undefined {
  return position && Math.round(metresBetween(centre, position)) / 1000;
}
