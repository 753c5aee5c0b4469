import { displayUnit } from '../model/units.ts';

const DIRECTION =
  /direction(?!al)|richtung|richting|direcci[oó]n|dire[cç]+[aã]o|direzione|ri[ck]tning|retning|suunta|kierunek|azimut|bearing|heading|\b(course|cog|dir|w(ind|nd)?dir?|wd|mwd|dd|drct)\b/;
/** Figures about a direction, such as its standard deviation, are plain angles. */
const SPREAD =
  /spread|deviation|abweichung|variance|varia(bility|tion)|error|uncertainty|accuracy|shear|difference|\b(std|stddev|stdev|sd|sigma)\b/;

const RADIANS = Math.PI / 180;
/** Directions that cancel each other out to within this share have no mean. */
const LEAST_RESULTANT = 1e-9;

/** Whether values are compass directions in degrees. `names` are the identifier and labels of what is measured. */
export function isDirection(unit: string | undefined, names: readonly (string | undefined)[]): boolean {
  if (displayUnit(unit) !== '°') return false;
  const words = names
    .join(' ')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/[_\d]/g, ' ')
    .toLowerCase();
  return DIRECTION.test(words) && !SPREAD.test(words);
}

/** The sum of directions as unit vectors. */
export class Resultant {
  count = 0;
  east = 0;
  north = 0;

  addValues(degrees: Float64Array, from = 0, to = degrees.length): this {
    for (let i = from; i < to; i++) {
      const angle = (degrees[i] as number) * RADIANS;
      if (Number.isNaN(angle)) continue;
      this.east += Math.sin(angle);
      this.north += Math.cos(angle);
      this.count++;
    }
    return this;
  }

  /** From 0 up to 360, without the noise of the trigonometry; NaN if the directions cancel out. */
  mean(): number {
    if (Math.hypot(this.east, this.north) <= LEAST_RESULTANT * this.count) return NaN;
    return rounded((Math.atan2(this.east, this.north) / RADIANS + 360) % 360) % 360;
  }

  /** The circular standard deviation, in degrees. */
  deviation(): number {
    const length = Math.hypot(this.east, this.north) / this.count;
    return length > 1 - 1e-14 ? 0 : rounded(Math.sqrt(-2 * Math.log(length)) / RADIANS);
  }
}

/** The mean of 350 and 20 is 5. Missing values are passed over. */
export function circularMean(degrees: Float64Array): number {
  return new Resultant().addValues(degrees).mean();
}

function rounded(degrees: number): number {
  return Math.round(degrees * 1e8) / 1e8;
}
