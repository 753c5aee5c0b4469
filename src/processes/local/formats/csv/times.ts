import { offsets } from '../../../../analysis/calendar.ts';
import { DAY, MINUTE } from '../../../../model/durations.ts';
import { quote } from '../../../../model/error.ts';
import { badCell, type Cells } from './cells.ts';

type Day = [year: number, month: number, day: number];

/** A time as written. With `isOrderOpen`, month and day may be the other way round. */
interface Written {
  day: Day;
  isOrderOpen?: boolean;
  isZoned: boolean;
  /** Milliseconds from that day's midnight in UTC. */
  clock: number;
}

const CLOCK =
  /^(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?(?:([ap])\.?m\.?|uhr|h)? ?(?:z|utc|gmt)? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(?!\d)/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th)?\.?[ /-]?(\p{L}{3,9})\.?[ /,-]{0,2}(\d{4})(?!\d)/u;
const NAME_THEN_DAY = /^(\p{L}{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})(?!\d)/u;
const COMPACT = /^((?:1[89]|20)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)?(\d\d)?(Z|[+-]\d{4})?)?$/;
/** Seconds or milliseconds from 1973 to 2030. Any others could as well be compact dates. */
const EPOCH = /^(1[0-8]\d{8}|[1-9]\d{8})(\d{3})?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const SHORT_YEAR = /^\d\d?[-/. ](\d\d?|\p{L}{3})[-/. ]\d\d(?![\d.,])/u;
/** English and German. */
const MONTHS = 'jan feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez'.split(' ');

export function isClock(text: string): boolean {
  return text.includes(':') && clockOf(text) !== undefined;
}

/** Whether a person meant a date by this, even one that cannot be read. */
export function looksLikeDate(text: string): boolean {
  return dateOf(text.replace(WEEKDAY, '')) !== undefined || SHORT_YEAR.test(text);
}

/** The two ends of a period such as `2024-01-01T00:00Z/2024-01-02T00:00Z`, or else the text alone. */
export function splitPeriod(text: string): string[] {
  return text.split(/(?<=^\d{4}-[^/]+) ?\/ ?(?=\d{4}-)/);
}

export function isNumericTime(text: string): boolean {
  return COMPACT.test(text) || EPOCH.test(text);
}

/**
 * Epoch milliseconds. A time without a zone is in the one that the heading names, or else in UTC. The column as a
 * whole decides whether days come first.
 */
export function readTimes(cells: Cells, zone = 'UTC'): Float64Array {
  const isNamed = zone.includes('/');
  const shift = isNamed ? 0 : clockOf(`00:00 ${zone}`);
  const onWallClock: number[] = [];
  const asWritten = new Float64Array(cells.texts.length);
  const swapped = new Float64Array(cells.texts.length);
  for (const [index, text] of cells.texts.entries()) {
    const written = writtenOf(text);
    if (!written) throw badCell(cells, index, whyUnreadable(text));
    if (!written.isZoned) {
      if (shift === undefined) throw new SyntaxError(`The zone "${zone}" is ambiguous. Write one such as UTC+1.`);
      written.clock += shift;
      if (isNamed) onWallClock.push(index);
    }
    const [year, month, day] = written.day;
    asWritten[index] = midnight(year, month, day) + written.clock;
    swapped[index] = written.isOrderOpen ? midnight(year, day, month) + written.clock : (asWritten[index] as number);
    if (Number.isNaN(asWritten[index]) && Number.isNaN(swapped[index])) throw badCell(cells, index, 'is no real date');
  }
  const times = inTrueOrder(cells, asWritten, swapped);
  if (onWallClock.length) {
    const instantOf = instantsIn(zone);
    for (const index of onWallClock) times[index] = instantOf(times[index] as number, times[index - 1]);
  }
  return times;
}

/** In the hour that a clock repeats, a time means its second turn once the rows have passed the first. */
function instantsIn(zone: string): (wallClock: number, previous: number | undefined) => number {
  const [before, after] = [offsets(zone), offsets(zone)];
  try {
    before(0);
  } catch {
    throw new SyntaxError(`The zone ${quote(zone)} is unknown. Write one such as Europe/Berlin or UTC+1.`);
  }
  return (wallClock, previous = -Infinity) => {
    const [early, late] = [before(wallClock - DAY), after(wallClock + DAY)];
    const [first, second] = [wallClock - early.offset, wallClock - late.offset];
    return second >= late.start && (first >= early.next || first <= previous) ? second : first;
  };
}

/** The times with the day first or with the month first, whichever makes real dates of all. */
function inTrueOrder(cells: Cells, asWritten: Float64Array, swapped: Float64Array): Float64Array {
  const [notDayFirst = -1, notMonthFirst = -1] = [asWritten, swapped].map((times) => times.findIndex(Number.isNaN));
  if (notDayFirst >= 0 && notMonthFirst >= 0) {
    throw badCell(cells, notDayFirst, `has the month first, but line ${cells.lines[notMonthFirst]} has the day first`);
  }
  if (notDayFirst >= 0) return swapped;
  const doubtful = notMonthFirst >= 0 ? -1 : asWritten.findIndex((time, index) => time !== swapped[index]);
  if (doubtful < 0) return asWritten;
  throw badCell(cells, doubtful, 'is ambiguous: the day or the month may come first. Write dates as 2024-01-31');
}

function whyUnreadable(text: string): string {
  if (SHORT_YEAR.test(text)) return 'is ambiguous: its year has two digits. Write dates as 2024-01-31';
  if (/^\d{5}([.,]\d+)?$/.test(text)) return "may be a spreadsheet's day number. Format the column as dates";
  if (/\d ?[A-Z]{3,4}$/.test(text)) return 'names its zone by an abbreviation. Write an offset such as +01:00';
  return 'is no time such as 2024-01-31T12:00:00Z';
}

function writtenOf(text: string): Written | undefined {
  const compact = COMPACT.exec(text);
  if (compact) {
    const [, year, month, day, hour = '00', minute = '00', second = '00', zone = ''] = compact;
    return writtenOf(`${year}-${month}-${day}T${hour}:${minute}:${second}${zone}`);
  }
  if (EPOCH.test(text)) return { day: [1970, 1, 1], isZoned: true, clock: text.length > 10 ? +text : +text * 1000 };
  const bare = text.replace(WEEKDAY, '');
  const date = dateOf(bare);
  const rest = bare.slice(date?.length).replace(/^(T|,? (at |um )?|_)/i, '');
  const clock = /^z?$/i.test(rest) ? 0 : clockOf(rest);
  return date && clock !== undefined
    ? { day: date.day, isOrderOpen: date.isOrderOpen, isZoned: /[z+-]|utc|gmt/i.test(rest), clock }
    : undefined;
}

/** The date at the start of a text, and how long it is. */
function dateOf(text: string): { day: Day; length: number; isOrderOpen: boolean } | undefined {
  const found = ([{ length }]: RegExpExecArray, parts: unknown[], isOrderOpen = false) =>
    parts[1] === undefined ? undefined : { day: parts.map(Number) as Day, length, isOrderOpen };
  let match = YEAR_FIRST.exec(text);
  if (match) return found(match, [match[1], match[3], match[4]]);
  match = YEAR_LAST.exec(text);
  // Nobody who writes dots puts the month first.
  if (match) return found(match, [match[4], match[3], match[1]], match[2] !== '.');
  match = DAY_THEN_NAME.exec(text);
  if (match) return found(match, [match[3], monthOf(match[2]), match[1]]);
  match = NAME_THEN_DAY.exec(text);
  return match ? found(match, [match[3], monthOf(match[1]), match[2]]) : undefined;
}

function monthOf(name = ''): number | undefined {
  return MONTHS.findIndex((starts) => starts.split('|').includes(name.slice(0, 3).toLowerCase())) + 1 || undefined;
}

function clockOf(text: string): number | undefined {
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, written = '', minute = '0', second = '0', fraction = '', half, sign, zoneHour = '0', zoneMinute = '0'] =
    match;
  if (+minute > 59 || +second > 59 || +zoneHour > 14 || +zoneMinute > 59 || (half && +written > 12)) return undefined;
  const hour = half ? (+written % 12) + (/p/i.test(half) ? 12 : 0) : +written;
  const local = (hour * 60 + +minute) * MINUTE + +second * 1000 + +fraction.slice(0, 3).padEnd(3, '0');
  const offset = (sign === '-' ? -1 : 1) * (+zoneHour * 60 + +zoneMinute) * MINUTE;
  return local > 24 * 60 * MINUTE ? undefined : local - offset;
}

/** NaN for a day that the calendar does not have. */
function midnight(year: number, month: number, day: number): number {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : Number.NaN;
}
