import type { Locale } from './locale.ts';

const TOKEN = /''|'((?:[^']|'')+)'|([A-Za-z])\2*/g;

/** Writes a time by a Java date pattern, in which `Y` is the calendar year and `D` the day of the month. */
export function formatTime(time: Temporal.ZonedDateTime, pattern: string, locale: Locale): string {
  const wallClock = wallClockOf(time);
  const name = (type: Intl.DateTimeFormatPartTypes, options: Intl.DateTimeFormatOptions): string => {
    const parts = locale.dates(options).formatToParts(wallClock);
    return parts.find((part) => part.type === type)?.value ?? '';
  };
  return pattern.replace(TOKEN, (token, quoted: string | undefined, letter: string | undefined) => {
    if (!letter) return quoted?.replaceAll("''", "'") ?? "'";
    const padded = (value: number): string => String(value).padStart(token.length, '0');
    const length = token.length > 3 ? 'long' : 'short';
    switch (letter) {
      case 'y':
      case 'Y':
        return padded(token.length === 2 ? time.year % 100 : time.year);
      case 'M':
      case 'L': {
        if (token.length < 3) return padded(time.month);
        // Beside a day, many languages inflect the month; some then write it as a number.
        const besideDay = letter === 'M' && /d/i.test(pattern) ? name('month', { month: length, day: 'numeric' }) : '';
        return /\p{L}/u.test(besideDay) ? besideDay : locale.dates({ month: length }).format(wallClock);
      }
      case 'd':
      case 'D':
        return padded(time.day);
      case 'E':
        return name('weekday', { weekday: length });
      case 'H':
        return padded(time.hour);
      case 'h':
        return padded(time.hour % 12 || 12);
      case 'a':
        return name('dayPeriod', { hour: 'numeric', hour12: true });
      case 'm':
        return padded(time.minute);
      case 's':
        return padded(time.second);
      case 'S':
        return padded(time.millisecond);
      case 'Z':
        return time.offset.replace(':', '');
      case 'X':
        return time.offset;
      case 'z':
        return time.timeZoneId;
      default:
        return token;
    }
  });
}

/** What the zone's clocks show, as the epoch milliseconds at which UTC shows the same. */
export function wallClockOf(time: Temporal.ZonedDateTime): number {
  return time.epochMilliseconds + time.offsetNanoseconds / 1e6;
}
