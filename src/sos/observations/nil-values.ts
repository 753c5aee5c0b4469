import { DEFAULT_NO_DATA_VALUES } from '../../model/fill-values.ts';
import { DECIMAL } from '../../model/text.ts';

const MISSING = /^(|-+|[+-]?(nan|inf|infinity)|no[ _]?data|null|nil|none|n\/?a|missing|unknown)$/i;
/** What loggers and databases write for a missing number: rows of nines, the ends of integer types, huge floats. */
const USUAL_MARK = /^(-(9+|8{3,}|7{3,})(\.9+)?|9{3,}(\.9+)?|-?3276[78]|65535|-?214748364[78]|.*e\+.*|-?\d{16,})$/;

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
  readonly #greatest: number;
  readonly #texts: string[];
  readonly #isUnknown: boolean;

  /** `hasOthers`: the response says that there are such values, but not which. */
  constructor(
    configured: readonly (number | string)[] | undefined,
    declared: readonly (number | string)[] = [],
    hasOthers = false,
  ) {
    this.#isUnknown = hasOthers && !configured?.length && !declared.length;
    this.#texts = [...(configured ?? DEFAULT_NO_DATA_VALUES), ...declared].map(String);
    this.#numbers = this.#texts.filter((text) => DECIMAL.test(text)).map(Number);
    this.#greatest = this.#numbers.reduce((a, b) => Math.max(a, b), -Infinity);
  }

  /** Whether the number may well be one of those that the response does not name. */
  mayBeNil(value: number): boolean {
    return this.#isUnknown && USUAL_MARK.test(String(value));
  }

  /** The number that a text stands for: NaN if it is missing, `undefined` if it is neither. */
  read(text: string): number | undefined {
    const value = shortDecimal(text) ?? (DECIMAL.test(text) ? Number(text) : undefined);
    if (value === undefined) return MISSING.test(text) || this.#texts.includes(text) ? Number.NaN : undefined;
    return (value <= this.#greatest && this.#numbers.includes(value)) || !Number.isFinite(value) ? Number.NaN : value;
  }
}
