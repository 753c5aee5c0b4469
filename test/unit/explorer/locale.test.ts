import fc from 'fast-check';
import { expect, it } from 'vitest';
import { listSeparator, localeOf, readNumber, unitSymbol } from '../../../src/explorer/locale.ts';

it.each([
  ['1,5', 'en', '1.5'],
  ['1,5', 'de', '1.5'],
  ['1.5', 'de', '1.5'],
  ['1,500', 'de', '1.500'],
  ['1.500', 'en', '1.500'],
  ['0,125', 'en', '0.125'],
  [' −,5 ', 'sv', '-0.5'],
  ['+007.', 'en', '7'],
  ['1,5e3', 'fr', '1.5e3'],
  ['１．５', 'ja', '1.5'],
  ['١٫٥', 'ar-EG', '1.5'],
  ['9007199254740993', 'en', '9007199254740993'],
])('reads %j in %s as %s', (typed, locale, text) => expect(readNumber(typed, locale)).toEqual({ text }));

it.each([
  ['1,500', 'en'],
  ['-1.500', 'de'],
  ['1.234,5', 'de'],
  ['1 500', 'fr'],
  ['10²', 'en'],
  ['0x10', 'en'],
  ['1e999', 'en'],
  [',', 'de'],
  ['', 'en'],
])('refuses %j in %s', (typed, locale) => expect(readNumber(typed, locale)).toHaveProperty('problem'));

it('reads a number as a language writes it, or refuses it, but never misreads it', () => {
  const locales = fc.constantFrom('en', 'de', 'de-CH', 'fr', 'sv', 'hi', 'ar-EG', 'fa');
  fc.assert(
    fc.property(fc.nat(1e9), fc.nat(3), locales, fc.boolean(), (digits, places, locale, useGrouping) => {
      const value = digits / 10 ** places;
      const read = readNumber(value.toLocaleString(locale, { useGrouping }), locale);
      if (!useGrouping || read.text) expect(Number(read.text)).toBe(value);
    }),
  );
});

it.each([
  ['Cel', 'en', '°C'],
  ['cm', 'ru', 'см'],
  ['m3/s', 'de', 'm³/s'],
  ['W/m2', 'en', 'W/m²'],
  ['mg/L NO3', 'en', 'mg/L NO3'],
  ['constructor', 'en', 'constructor'],
])('writes the unit %s in %s as %s', (code, locale, symbol) => expect(unitSymbol(code, locale)).toBe(symbol));

it("knows Excel's separator, and passes over a language that is none", () => {
  expect(['en-US', 'de', 'de-CH', 'ja'].map(listSeparator)).toEqual([',', ';', ';', ',']);
  expect([localeOf(['en-US@posix', 'de-AT']), localeOf([])]).toEqual(['de-AT', 'en']);
});
