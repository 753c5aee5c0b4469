import { DAY, HOUR } from './dataset.ts';

/** Time is cut into slots of at most one storm each, so that a value needs a few slots and no history. */
const SLOT = 36 * HOUR;
const YEAR = 365.2425 * DAY;
/** After this many times its lag, a storm's wave is too small to show in any value. */
const WAVE_LENGTH = 8;

interface Storm {
  onset: number;
  duration: number;
  millimetres: number;
}

/** Evenly spread over [0, 1), and always the same for the same two integers. */
export function chance(index: number, salt: number): number {
  let bits = Math.imul(index, 0x9e3779b1) ^ Math.imul(salt + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** A smooth wander between -1 and 1 that turns about once per `period`. */
export function drift(time: number, period: number, salt: number): number {
  const index = Math.floor(time / period);
  const part = time / period - index;
  const weight = part * part * (3 - 2 * part);
  return 2 * (chance(index, salt) * (1 - weight) + chance(index + 1, salt) * weight) - 1;
}

/** 1 on that day of the year, -1 half a year later. */
export function season(time: number, peakDay: number): number {
  return Math.cos((2 * Math.PI * (time - peakDay * DAY)) / YEAR);
}

/** Winter has many long storms, summer fewer and shorter ones. Each site catches its own share. */
function stormIn(slot: number, site: number): Storm | undefined {
  const winter = season(slot * SLOT, 10);
  if (chance(slot, 1) > 0.45 + 0.12 * winter) return undefined;
  const duration = (3 + chance(slot, 2) * (10 + 6 * winter)) * HOUR;
  return {
    onset: slot * SLOT + chance(slot, 3) * (SLOT - duration),
    duration,
    millimetres: (2 - 9 * Math.log(1 - chance(slot, 4))) * (0.8 + 0.4 * chance(slot, 100 + site)),
  };
}

/** The millimetres of past storms that are passing now. Each storm's wave peaks `lag` after its middle. */
function floodWave(time: number, lag: number, site: number): number {
  let sum = 0;
  for (let slot = Math.floor((time - WAVE_LENGTH * lag) / SLOT); slot * SLOT < time; slot++) {
    const storm = stormIn(slot, site);
    if (!storm) continue;
    const age = (time - storm.onset - storm.duration / 2) / lag;
    if (age > 0) sum += storm.millimetres * (age * Math.exp(1 - age)) ** 2;
  }
  return sum;
}

/** Millimetres in the `step` that ends at `time`. */
export function rainfall(time: number, step: number, site: number): number {
  const storm = stormIn(Math.floor((time - 1) / SLOT), site);
  if (!storm) return 0;
  const fallenBy = (moment: number): number => {
    const part = Math.min(1, Math.max(0, (moment - storm.onset) / storm.duration));
    return (storm.millimetres * (1 - Math.cos(Math.PI * part))) / 2;
  };
  const shower = 0.4 + 1.2 * chance(Math.floor(time / step), 200 + site);
  return (fallenBy(time) - fallenBy(time - step)) * shower;
}

/** Cubic metres a second from a catchment of that many square kilometres. */
export function discharge(time: number, area: number, site: number): number {
  const winter = season(time, 35);
  const base = 0.011 + 0.006 * winter + 0.002 * drift(time, 9 * DAY, 5);
  const flood = (0.0028 + 0.0012 * winter) * floodWave(time, (4 + Math.sqrt(area)) * HOUR, site);
  return area * (base + flood) * (1 + 0.012 * drift(time, HOUR, 300 + site));
}

/** Centimetres on the staff gauge, by a rating curve. */
export function riverLevel(time: number, area: number, site: number): number {
  return 12 + 95 * (discharge(time, area, site) / Math.sqrt(area)) ** 0.6;
}

/** Metres above sea level: full in spring, drawn down by autumn, and rising for days after a storm. */
export function reservoirLevel(time: number): number {
  const storage = 2.4 * season(time, 95) + 0.7 * drift(time, 70 * DAY, 6);
  return 291 + storage + 0.014 * floodWave(time, 3 * DAY, 0) + 0.003 * drift(time, HOUR / 3, 7);
}
