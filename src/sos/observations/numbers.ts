import { DECIMAL } from '../../model/text.ts';

const MISSING = /^(|-+|[+-]?(nan|inf|infinity)|no[ _]?data|null|nil|none|n\/?a|missing|unknown)$/i;

/** Up to 15 digits and their power of ten are exact, so one division gives what `Number` does, in less time. */
function shortDecimal(text: string): number | undefined {
  const first = text.startsWith('-') ? 1 : 0;
  if (text.length > 15) return undefined;
  let digits = 0;
  let count = 0;
  let scale = 0;
  for (let at = first; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      scale *= 10;
      count++;
    } else if (text[at] === '.' && !scale) scale = 1;
    else return undefined;
  }
  return count ? (first ? -digits : digits) / (scale || 1) : undefined;
}

/** Values that mean "not measured". Numbers compare as numbers, text exactly. */
export class NilValues {
  readonly #numbers: number[];
  readonly #texts: string[];

  constructor(values: readonly (number | string)[]) {
    this.#texts = values.map(String);
    this.#numbers = this.#texts.filter((text) => DECIMAL.test(text)).map(Number);
  }

  get isEmpty(): boolean {
    return !this.#texts.length;
  }

  /** The number that a text stands for: NaN if it is missing, `undefined` if it is neither. */
  read(text: string): number | undefined {
    const value = shortDecimal(text) ?? (DECIMAL.test(text) ? Number(text) : undefined);
    if (value === undefined) return MISSING.test(text) || this.#texts.includes(text) ? Number.NaN : undefined;
    return this.#numbers.includes(value) || !Number.isFinite(value) ? Number.NaN : value;
  }
}
