// Numbers as the visitor's language writes them. Nothing here needs a page.

/** The first of the tags that `Intl` takes. Some systems report one such as `en-US@posix`. */
export function localeOf(tags: readonly string[]): string {
  for (const tag of tags) {
    try {
      return new Intl.Locale(tag).baseName;
    } catch {
      // The next may do.
    }
  }
  return 'en';
}

export function decimalMark(locale: string): string {
  return new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).format(0.5).charAt(1);
}

/** What Excel expects between the fields of a CSV file. The Swiss have a decimal point and a semicolon. */
export function listSeparator(locale: string): string {
  return decimalMark(locale) === ',' || /-(CH|LI)\b/.test(locale) ? ';' : ',';
}

/**
 * A typed number as JSON writes it, with all its digits. A comma and a point are both decimal marks, but `1,500` in
 * English or `1.500` in German could mean two things, and is refused.
 */
export function readNumber(typed: string, locale: string): { text: string } | { problem: string } {
  const digits = [...new Intl.NumberFormat(locale, { useGrouping: false }).format(9876543210)].reverse();
  const mark = decimalMark(locale);
  const plain = typed
    .replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize('NFKC'))
    .trim()
    .replace(/\p{Nd}/gu, (digit) => (digits.includes(digit) ? String(digits.indexOf(digit)) : digit))
    .replaceAll('\u2212', '-')
    .replace('\u066b', mark);
  const [, sign, whole, typedMark, fraction, exponent = ''] =
    /^([+-]?)(\d*)([.,]?)(\d*)(e[+-]?\d+)?$/i.exec(plain) ?? [];
  if (!whole && !fraction) return { problem: `Write a number such as 1234${mark}5, without thousands separators.` };
  if (typedMark !== mark && /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(plain)) {
    return { problem: `Write either ${sign}${whole}${fraction} or ${sign}${whole}${mark}${fraction}.` };
  }
  const text = `${sign === '-' ? '-' : ''}${whole?.replace(/^0+/, '') || 0}${fraction && `.${fraction}`}${exponent}`;
  return Number.isFinite(Number(text)) ? { text } : { problem: 'That number is too large.' };
}

const NAMED_UNITS = new Map([
  ['mm', 'millimeter'],
  ['cm', 'centimeter'],
  ['m', 'meter'],
  ['km', 'kilometer'],
  ['m/s', 'meter-per-second'],
  ['km/h', 'kilometer-per-hour'],
  ['Cel', 'celsius'],
  ['degC', 'celsius'],
  ['[degF]', 'fahrenheit'],
  ['degF', 'fahrenheit'],
  ['[ft_i]', 'foot'],
  ['[in_i]', 'inch'],
]);

/** A UCUM code as people write it: `Cel` is °C, and `m3/s` is m³/s. Values are never converted. */
export function unitSymbol(code: string, locale: string): string {
  const unit = NAMED_UNITS.get(code);
  if (!unit)
    return code.replace(/(?<=(?:^|[/.])(?:[kcdm]?m|ft|s))[23](?=$|[/.])/g, (power) => (power === '2' ? '²' : '³'));
  const parts = new Intl.NumberFormat(locale, { style: 'unit', unit }).formatToParts(2);
  return parts.findLast(({ type }) => type === 'unit')?.value ?? code;
}
