import { expect, it } from 'vitest';
import { literalFault } from '../../../src/processes/literals.ts';

const range = (minimum, maximum) => ({ values: [], ranges: [{ minimum, maximum }] });

it.each([
  [{ dataType: 'int' }, ['-2147483648', '+7', ' 7 '], ['2147483648', '1.0', '1e3', '', '0x10']],
  [{ dataType: 'unsignedLong' }, ['18446744073709551615'], ['18446744073709551616', '-1']],
  [{ dataType: 'positiveInteger' }, ['1'], ['0']],
  [{ dataType: 'double' }, ['1e-3', '.5', '-INF', 'NaN'], ['1,5', '', 'Infinity', '1 000']],
  [{ dataType: 'Boolean' }, ['0', 'True'], ['yes', '']],
  [{ dataType: 'dateTime' }, ['2024-02-29', '2024-01-01T10:00:00+02:00', '2024-01-01 10:00'], ['2023-02-29', 'now']],
  [{ dataType: 'duration' }, ['PT6H', '-P1D'], ['6H']],
  [{ dataType: 'angle' }, ['any text'], []],
  [{ dataType: 'double', allowed: { values: ['1.0'], ranges: [] } }, ['1', '1.00'], ['1.1']],
  [{ dataType: 'string', allowed: { values: ['01'], ranges: [] } }, ['01'], ['1', ' 01']],
  [{ dataType: 'double', allowed: range('0', 'None') }, ['0', '1e9'], ['-0.1', 'NaN']],
  [{ dataType: 'long', allowed: range(undefined, '9007199254740992') }, ['9007199254740992'], ['9007199254740993']],
  [{ dataType: 'date', allowed: range('2000-01-01', '2000-12-31') }, ['2000-06-01'], ['2001-01-01']],
])('%j takes %j, and not %j', (domain, good, bad) => {
  expect([...good, ...bad].filter((value) => literalFault(domain, value) === undefined)).toEqual(good);
});
