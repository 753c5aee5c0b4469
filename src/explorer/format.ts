import { DAY, HOUR, MINUTE } from '../model/durations.ts';
import { decimalMark, localeOf, unitSymbol } from './locale.ts';

export const locale = localeOf(navigator.languages);

const numbers = new Intl.NumberFormat(locale, { maximumSignificantDigits: 10 });
const tenths = new Intl.NumberFormat(locale, { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const moments = new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeStyle: 'short' });
const ages = new Intl.RelativeTimeFormat(locale, { style: 'short' });
const symbols = new Map<string, string>();
const AGE_UNITS = [
  ['year', 365 * DAY],
  ['day', DAY],
  ['hour', HOUR],
] as const;

export const { timeZone } = moments.resolvedOptions();

export function formatNumber(value: number): string {
  return numbers.format(value);
}

export function formatTenths(value: number): string {
  return tenths.format(value);
}

/** With the visitor's decimal mark, and every digit as it was given. Anything but a number stays as it is. */
export function formatExactly(value: unknown): string {
  return String(value).replace(/^(-?\d+)\.(?=\d+(e[+-]?\d+)?$)/i, `$1${decimalMark(locale)}`);
}

export function formatUnit(code = ''): string {
  if (!symbols.has(code)) symbols.set(code, unitSymbol(code, locale));
  return symbols.get(code) as string;
}

/** Such as "5 min. ago". A forecast's time lies ahead. */
export function formatAge(time: number): string {
  const age = Date.now() - time;
  const [unit, length] = AGE_UNITS.find(([, one]) => Math.abs(age) >= 2 * one) ?? ['minute', MINUTE];
  return ages.format(-Math.trunc(age / length) || -0, unit);
}

/** In the visitor's time zone. */
export function formatTime(time: number): string {
  return moments.format(time);
}

export function formatPeriod(start: number, end: number): string {
  return `${moments.formatRange(start, end)} (${timeZone})`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${formatTenths(bytes / 1e3)} kB` : `${formatTenths(bytes / 1e6)} MB`;
}

export function formatCount(count: number, one: string, many = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}
