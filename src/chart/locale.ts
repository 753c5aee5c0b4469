import { LRUCache } from 'lru-cache';
import type { Typeface } from './typeface.ts';
import { type Words, wordsIn } from './words.ts';

/** Dates and numbers in one language. Formatters are kept, as making one costs more than laying out a chart. */
export class Locale {
  readonly tag: string;
  readonly words: Words;
  readonly #dates = new Map<string, Intl.DateTimeFormat>();
  readonly #numbers = new Map<string, Intl.NumberFormat>();

  constructor(tag: string) {
    this.tag = tag;
    this.words = wordsIn(tag);
  }

  /** Formats wall-clock times, which are given as if they were UTC. */
  dates(options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
    const key = JSON.stringify(options);
    const format =
      this.#dates.get(key) ??
      new Intl.DateTimeFormat(this.tag, { ...options, timeZone: 'UTC', calendar: 'gregory', numberingSystem: 'latn' });
    this.#dates.set(key, format);
    return format;
  }

  number(value: number, options: Intl.NumberFormatOptions): string {
    const key = JSON.stringify(options);
    const format =
      this.#numbers.get(key) ??
      new Intl.NumberFormat(this.tag, { ...options, numberingSystem: 'latn', signDisplay: 'negative' });
    this.#numbers.set(key, format);
    return format.format(value).replace('E', 'e').replaceAll('-', '−').replace(/\s/g, ' ');
  }
}

let locales: LRUCache<string, Locale> | undefined;

/** English stands in for a language that is unknown, or whose script Roboto lacks: dates are put together in Western order. */
export function localeFor(language: string, typeface: Typeface): Locale {
  locales ??= new LRUCache({ max: 16 });
  let locale = locales.get(language);
  if (!locale) {
    locale = new Locale(supportedTag(language));
    if (!typeface.isInRoboto(locale.dates({ month: 'long' }).format(0))) locale = new Locale(ENGLISH);
    locales.set(language, locale);
  }
  return locale;
}

const ENGLISH = 'en';

function supportedTag(language: string): string {
  try {
    return Intl.DateTimeFormat.supportedLocalesOf(language.replaceAll('_', '-'))[0] ?? ENGLISH;
  } catch {
    return ENGLISH;
  }
}
