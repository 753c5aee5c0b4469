import { expect, test } from 'vitest';
import { zoned } from '../../../src/analysis/calendar.ts';
import { localeFor } from '../../../src/chart/locale.ts';
import { formatTime } from '../../../src/chart/time-format.ts';
import { loadTypeface } from '../../../src/chart/typeface.ts';

const typeface = await loadTypeface();
// A Monday that belongs to the first week of the next year.
const time = zoned(Date.parse('2024-12-30T14:05:09.007Z'), 'Europe/Berlin');

test.each([
  ['yyyy-MM-dd, HH:mm', 'en', '2024-12-30, 15:05'],
  ['YYYY-MM-DD', 'en', '2024-12-30'],
  ['EEE d MMM yy, h:mm:ss.SSS a', 'en_US', 'Mon 30 Dec 24, 3:05:09.007 PM'],
  ['EEEE, d. MMMM', 'de', 'Montag, 30. Dezember'],
  ['d MMMM', 'pl', '30 grudnia'],
  ['MMMM', 'pl', 'grudzień'],
  ["H 'o''clock' Z X z", 'en', "15 o'clock +0100 +01:00 Europe/Berlin"],
  ['MMMM', 'no such language', 'December'],
  ['MMMM', 'ja', 'December'],
])('%s in %s', (pattern, language, expected) => {
  expect(formatTime(time, pattern, localeFor(language, typeface))).toBe(expected);
});
