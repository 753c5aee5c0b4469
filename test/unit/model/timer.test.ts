import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { every } from '../../../src/model/async.ts';
import { Timer } from '../../../src/model/timer.ts';

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());

test('only the last start fires, once and on time', () => {
  const starts = fc.array(fc.record({ share: fc.nat(99), isStopped: fc.boolean() }), { maxLength: 8 });
  const scenario = fc.property(fc.integer({ min: 1, max: 60_000 }), starts, (milliseconds, earlier) => {
    const timer = new Timer();
    const fired = [];
    for (const { share, isStopped } of earlier) {
      timer.start(milliseconds, () => fired.push('earlier'));
      vi.advanceTimersByTime(Math.floor((milliseconds * share) / 100));
      if (isStopped) timer.stop();
    }
    const due = Date.now() + milliseconds;
    timer.start(milliseconds, () => fired.push(Date.now()));
    vi.runAllTimers();
    expect(fired).toEqual([due]);
  });
  fc.assert(scenario);
});

test('a stopped timer does not fire, and soon lets its Durable Object sleep', () => {
  const scenario = fc.property(fc.nat(20_000), (waited) => {
    const onTime = vi.fn();
    const timer = new Timer().start(3_600_000, onTime);
    vi.advanceTimersByTime(waited);
    timer.stop();
    vi.advanceTimersByTime(Math.min(10 + waited / 4, 1000));
    expect([vi.getTimerCount(), onTime.mock.calls]).toEqual([0, []]);
  });
  fc.assert(scenario);
});

test('a start for each chunk of a body takes one timeout, where workerd allows 10,000', () => {
  const timer = new Timer();
  for (let chunk = 0; chunk < 20_000; chunk++) timer.start(30_000, () => {}).stop();
  expect(vi.getTimerCount()).toBe(1);
});

test('a clock that is set back does not hold it up', () => {
  const onTime = vi.fn();
  new Timer().start(5000, onTime);
  vi.setSystemTime(-3_600_000);
  vi.advanceTimersByTime(5000);
  expect(onTime).toHaveBeenCalledOnce();
});

test('`every` repeats until it is stopped, also by its own work', () => {
  const times = [];
  const stop = every(700, () => times.push(Date.now()) === 3 && stop());
  vi.runAllTimers();
  expect(times).toEqual([700, 1400, 2100]);
});
