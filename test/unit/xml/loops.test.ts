import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withoutLoops } from '../../../src/xml/loops.ts';

const ENOUGH = 24_000_000;

/** How the reading of `ENOUGH` characters ends, when they come `size` at a time. */
async function outcome(partAt, size, headway?) {
  function* chunks() {
    for (let [index, sent, text] = [0, 0, '']; sent < ENOUGH; sent += size) {
      while (text.length < size) text += partAt(index++);
      yield text.slice(0, size);
      text = text.slice(size);
    }
  }
  let length = 0;
  try {
    for await (const chunk of withoutLoops(chunks(), headway)) length += chunk.length;
    return length >= ENOUGH ? 'whole' : 'short';
  } catch ({ message }) {
    return message;
  }
}
const numbers = (count) => Array.from({ length: count }, (_, index) => index).join(' ');
const SIZE = fc.integer({ min: 1000, max: 200_000 });

test('a loop is refused, however long a round is and wherever the chunks are cut', async () => {
  const refused = async (count, size) => {
    const round = numbers(count).repeat(Math.ceil(200 / count));
    expect(await outcome(() => round, size)).toMatch(/seems endless/);
  };
  await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: 15_000 }), SIZE, refused), { seed: 1, numRuns: 12 });
});

test('members that differ in nothing but a number pass', async () => {
  const passes = async (count, size) => {
    const outline = numbers(count);
    expect(await outcome((index) => `<m id="${index}">${outline}</m>`, size)).toBe('whole');
  };
  await fc.assert(fc.asyncProperty(fc.integer({ min: 50, max: 50_000 }), SIZE, passes), { seed: 1, numRuns: 12 });
});

test('a reader that makes headway excuses repetition', async () => {
  let points = 0;
  expect(
    await outcome(
      () => ++points && '<value>0</value>'.repeat(100),
      65_536,
      () => points,
    ),
  ).toBe('whole');
});
