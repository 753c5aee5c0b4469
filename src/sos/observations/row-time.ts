import { DAY, HOUR, MINUTE, SECOND } from '../../model/durations.ts';
import { quote, unreadable } from '../../model/error.ts';
import { DECIMAL } from '../../model/text.ts';
import type { ReadTime } from '../time.ts';
import type { Field } from './field.ts';

/** By UCUM code. Its months and years are averages, which a server hardly means. */
const MILLISECONDS = new Map([
  ['ns', 1e-6],
  ['us', 1e-3],
  ['ms', 1],
  ['s', SECOND],
  ['min', MINUTE],
  ['h', HOUR],
  ['d', DAY],
  ['wk', 7 * DAY],
]);
const CALENDAR = /8601|gregorian/i;
const FROM_1970 = /utc|unix|posix|8601|gregorian/i;

/** A SWE time is a date, or a number of units since an origin. */
export function readFieldTime(text: string, field: Field | undefined, readTime: ReadTime, previous?: number): number {
  if (!field?.uom || !DECIMAL.test(text)) return readTime(text, previous);
  const written = field.component?.child('uom');
  const uom = written?.attribute('code') || written?.attribute('href') || field.uom;
  if (CALENDAR.test(uom)) return readTime(text, previous);
  const unit = MILLISECONDS.get(uom.replace(/^.*[:/#]/, ''));
  const origin = field.component?.attribute('referenceTime');
  if (!unit) {
    // Without an origin, the number can only be a year or a date without hyphens.
    if (!origin) return readTime(text, previous);
    throw unreadable(`The times are counted in ${quote(uom)}, which is no fixed unit of time that Weir knows.`);
  }
  const frame = field.component?.attribute('referenceFrame');
  if (!origin && frame && !FROM_1970.test(frame)) {
    throw unreadable(`The times are counted from the origin of ${quote(frame)}, which Weir does not know.`);
  }
  return (origin ? readTime(origin) : 0) + Math.round(Number(text) * unit);
}
