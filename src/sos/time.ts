import { DAY, MINUTE } from '../model/durations.ts';
import { quote, unreadable } from '../model/error.ts';

/**
 * Gives epoch milliseconds, or throws. `previous` is the time before it in its series, which decides for a time without
 * a zone in the hour that is repeated when the clocks go back.
 */
export type ReadTime = (text: string, previous?: number) => number;

const USUAL = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{3})?(?:Z|[+-]\d\d:\d\d)$/;
const ANY =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d))?|(\d\d)(\d\d))?(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?)?\s?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;

/** Reads times as servers write them. Those without a zone are in `timezone`. `last` is given each time's offset. */
export function timeReader(timezone: string, last = { offsetMinutes: 0 }): ReadTime {
  const localise = timezone === 'UTC' ? (wall: number) => wall : localiser(timezone);
  const wallClock = wallClockReader();

  const readUsual = (text: string): number => {
    const hasFraction = text[19] === '.';
    const milliseconds = hasFraction ? two(text, 20) * 10 + text.charCodeAt(22) - 48 : 0;
    const zone = hasFraction ? 23 : 19;
    const offset = text[zone] === 'Z' ? 0 : offsetOf(text[zone], two(text, zone + 1), two(text, zone + 4));
    last.offsetMinutes = offset / MINUTE;
    return (
      wallClock(
        two(text, 0) * 100 + two(text, 2),
        two(text, 5),
        two(text, 8),
        two(text, 11),
        two(text, 14),
        two(text, 17),
      ) +
      milliseconds -
      offset
    );
  };

  const readAny = (text: string, previous: number | undefined): number => {
    const match = ANY.exec(text.trim());
    if (!match) return Number.NaN;
    const [, year, month = match[4] ?? 1, day = match[5] ?? 1, , , hour = 0, minute = 0, second = 0] = match;
    const [fraction = '', zone] = [match[9], match[10]];
    const wall =
      wallClock(Number(year), Number(month), Number(day), Number(hour), Number(minute), Number(second)) +
      Number(fraction.slice(0, 3).padEnd(3, '0'));
    if (Number.isNaN(wall)) return wall;
    let offset = zone ? 0 : wall - localise(wall, previous);
    if (zone && /^[+-]/.test(zone)) {
      offset = offsetOf(zone[0], Number(zone.slice(1, 3)), zone.length > 3 ? Number(zone.slice(-2)) : 0);
    }
    last.offsetMinutes = offset / MINUTE;
    return wall - offset;
  };

  return (text, previous) => {
    const time = USUAL.test(text) ? readUsual(text) : readAny(text, previous);
    if (Number.isNaN(time)) throw unreadable(`The response holds ${quote(text)} where a time belongs.`);
    return time;
  };
}

function two(text: string, at: number): number {
  return (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48;
}

function offsetOf(sign: string | undefined, hours: number, minutes: number): number {
  return hours > 18 || minutes > 59 ? Number.NaN : (sign === '-' ? -1 : 1) * (hours * 60 + minutes) * MINUTE;
}

/** A calendar date and time of day as if in UTC; NaN if there is none such. It remembers the last day. */
function wallClockReader(): (...fields: [number, number, number, number, number, number]) => number {
  let known = -1;
  let midnight = 0;
  return (year, month, day, hour, minute, second) => {
    const key = (year * 100 + month) * 100 + day;
    if (key !== known) {
      const date = new Date(0);
      date.setUTCFullYear(year, month - 1, day);
      midnight = date.getUTCMonth() === month - 1 ? date.getTime() : Number.NaN;
      known = key;
    }
    const seconds = (hour * 60 + minute) * 60 + second;
    // 24:00:00 and a leap second are allowed.
    return minute > 59 || second > 60 || seconds > 86_400 ? Number.NaN : midnight + seconds * 1000;
  };
}

function localiser(timezone: string): (wall: number, previous: number | undefined) => number {
  let steady = { start: 0, end: 0, offset: 0 };
  return (wall, previous = Number.NaN) => {
    if (wall > steady.start && wall < steady.end) return wall - steady.offset;
    const plain = Temporal.Instant.fromEpochMilliseconds(wall).toZonedDateTimeISO('UTC').toPlainDateTime();
    const first = plain.toZonedDateTime(timezone);
    steady = {
      start: (first.add({ seconds: 1 }).getTimeZoneTransition('previous')?.epochMilliseconds ?? -Infinity) + DAY,
      end: (first.getTimeZoneTransition('next')?.epochMilliseconds ?? Infinity) - DAY,
      offset: first.offsetNanoseconds / 1e6,
    };
    const second = plain.toZonedDateTime(timezone, { disambiguation: 'later' }).epochMilliseconds;
    return previous >= first.epochMilliseconds && previous < second ? second : first.epochMilliseconds;
  };
}
