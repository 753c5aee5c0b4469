import { expect, test } from 'vitest';
import { Logger } from '../../../bench/soak/loggers.ts';
import { valuesOf } from '../../../demo/data/dataset.ts';
import { liveDataset } from '../../../demo/data/live.ts';

// The soak is only as good as its judge of answers.

const START = 1_000_000;
const at = (seconds) => START + 1000 * seconds;
const window = { start: at(-100), end: at(1000) };

function scene() {
  const [series] = liveDataset({ series: 1, step: 5000, history: 100_000 }, () => START).series;
  const logger = new Logger(series, { recent: 10_000, recentSpan: 40_000, history: 30_000 }, START);
  const judge = (pairs, second, isStale = false) =>
    logger.faultOf({ window, pairs, askedAt: at(second), answeredAt: at(second), isStale });
  return { logger, judge, truth: (second) => valuesOf(series, window, at(second)) };
}

test('an answer may be as old as the setting, and older only if it says so', () => {
  const { judge, truth } = scene();
  expect(judge(truth(20), 29)).toBeUndefined();
  expect(judge(truth(20), 36)).toMatch(/^lacks/);
  expect(judge(truth(20), 36, true)).toBeUndefined();
});

test('not even a stale answer may have a hole, a wrong value or a value too many', () => {
  const { judge, truth } = scene();
  const right = truth(20);
  expect(judge(right.toSpliced(3, 1), 20, true)).toMatch(/^lacks/);
  expect(judge(right.with(3, [right[3][0], -1]), 20, true)).toMatch(/^has -1/);
  expect(judge([...right, right.at(-1)], 20, true)).toMatch(/does not belong/);
});

test('a late batch is due from its delivery on', () => {
  const { logger, judge, truth } = scene();
  const whole = truth(50);
  logger.fallSilent(at(1));
  const before = truth(50);
  expect(judge(before, 50)).toBeUndefined();
  expect(judge(whole, 50)).toMatch(/has not arrived/);
  logger.deliver(at(60));
  expect(judge(before, 69)).toBeUndefined();
  expect(judge(before, 71)).toMatch(/^lacks/);
});

test.each([
  ['a recent value', 0, 10],
  ['an older value', 60_000, 30],
])('the correction of %s is due after its age', (_, age, seconds) => {
  const { logger, judge, truth } = scene();
  const [before, later] = [truth(seconds - 1), truth(seconds + 1)];
  logger.correct(age, at(0));
  expect(judge(before, seconds - 1)).toBeUndefined();
  expect(judge(later, seconds + 1)).toMatch(/was corrected/);
  expect(judge(truth(seconds + 1), seconds + 1)).toBeUndefined();
});
