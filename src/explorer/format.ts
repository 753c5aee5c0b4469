const numbers = new Intl.NumberFormat('en', { maximumSignificantDigits: 10 });
const moments = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

export const { timeZone } = moments.resolvedOptions();

export function formatNumber(value: number): string {
  return numbers.format(value);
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
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function formatCount(count: number, one: string, many = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}

/** Whether a text holds every word of a search, whatever their case and accents. */
export function matcher(search: string): (text: string) => boolean {
  const fold = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const words = fold(search).split(/\s+/);
  return (text) => {
    const folded = fold(text);
    return words.every((word) => folded.includes(word));
  };
}
