import { expect, test } from 'vitest';
import { inSomeFormat, inWindowOrWhole } from '../../../src/coverage/edr-trials.ts';
import { HttpStatusError, tooLarge } from '../../../src/upstream/errors.ts';

const WINDOW = { start: 10, end: 20 };
const sample = (...times) => ({ columns: { times: Float64Array.from(times), values: Float64Array.from(times) } });
const status = (code, body = '') => new HttpStatusError(code, undefined, body);
const settled = (answer) => (answer instanceof Error ? Promise.reject(answer) : Promise.resolve(answer));

test.each([
  ['a window that works', sample(15), sample(5, 15), [15], undefined],
  ['a window that is wrongly empty', sample(), sample(5, 15), [5, 15], 'all'],
  ['a window that is rightly empty', sample(), sample(5, 25), [5, 25], undefined],
  ['a refused window', status(500), sample(5, 15), [5, 15], 'all'],
  ['an empty window in a huge dataset', sample(), tooLarge(1), [], 'window'],
  ['a refused window, where only the latest time comes without one', status(400), sample(99), 400, undefined],
  ['an outage', status(503), sample(5, 15), 503, undefined],
])('%s', async (_, part, whole, expected, learnt) => {
  const facts = {};
  const outcome = await inWindowOrWhole((window) => settled(window === WINDOW ? part : whole), WINDOW, facts).then(
    ({ columns }) => [...columns.times],
    ({ upstreamStatus }) => upstreamStatus,
  );
  expect([outcome, facts.times]).toEqual([expected, learnt]);
});

test('a dataset that has outgrown the limit is asked for windows again', async () => {
  const facts = { times: 'all' };
  const { columns } = await inWindowOrWhole(
    (asked) => settled(asked === WINDOW ? sample(15) : tooLarge(1)),
    WINDOW,
    facts,
  );
  expect([[...columns.times], facts.times]).toEqual([[15], 'window']);
});

test('a format that is no longer taken is replaced, and the error shown is not that of a trial', async () => {
  const facts = { format: '' };
  const wrongFormat = status(400, 'Invalid format');
  await inSomeFormat((format) => settled(format === 'json' ? sample(1) : wrongFormat), facts);
  expect(facts.format).toBe('json');
  const cause = status(400, 'Invalid z');
  await expect(inSomeFormat((format) => settled(format ? wrongFormat : cause), {})).rejects.toBe(cause);
});
