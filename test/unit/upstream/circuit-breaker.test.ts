import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { CircuitBreaker } from '../../../src/upstream/circuit-breaker.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const about = { subject: 'a', milliseconds: 0 };
const ANSWERED = { kind: 'answered', ...about };
const outage = (request) => ({ kind: 'outage', message: 'Down.', request: `${request}`, ...about });

function scene() {
  const stored = new Map();
  const storage = {
    get: (key) => stored.get(key),
    put: vi.fn((key, value) => stored.set(key, structuredClone(value))),
  };
  return { storage, breaker: new CircuitBreaker(storage) };
}

function opened() {
  const { breaker, storage } = scene();
  for (let request = 0; request < 5; request++) breaker.record(outage(request));
  return { breaker, storage };
}

test('one request that keeps failing does not open the circuit, and neither do failures between answers', () => {
  const { breaker } = scene();
  for (let tries = 0; tries < 50; tries++) breaker.record(outage('the same'));
  expect([breaker.isOpen, breaker.status.outage]).toEqual([false, 'Down.']);
  for (let request = 0; request < 50; request++) {
    breaker.record(request % 4 ? outage(request) : { kind: 'refused', ...about });
    expect(breaker.isOpen).toBe(false);
  }
});

test('an open circuit lets one request a second through, and refuses the rest within two', async () => {
  const { breaker } = opened();
  const start = Date.now();
  const verdicts = Array.from({ length: 5 }, async () => [await breaker.admits(0), Date.now() - start]);
  await vi.runAllTimersAsync();
  expect((await Promise.all(verdicts)).join(' ')).toBe('true,0 true,1000 true,2000 false,2000 false,2000');
});

test('the first answer lets all who wait through', async () => {
  const { breaker } = opened();
  const verdicts = Promise.all(Array.from({ length: 20 }, () => breaker.admits(0)));
  await vi.advanceTimersByTimeAsync(300);
  breaker.record(ANSWERED);
  expect(await verdicts).toEqual(Array(20).fill(true));
  await vi.advanceTimersByTimeAsync(100);
  expect(vi.getTimerCount()).toBe(0);
});

test('old connections that time out say nothing against a server that has recovered', () => {
  const { breaker } = opened();
  breaker.record(ANSWERED);
  for (let request = 0; request < 9; request++) breaker.record({ ...outage(request), milliseconds: 30_000 });
  expect([breaker.isOpen, breaker.status.outage]).toEqual([false, undefined]);
});

test('a fault stays until its own subject is answered', () => {
  const { breaker } = scene();
  breaker.record({ kind: 'fault', message: 'HTML.', ...about });
  breaker.record({ ...ANSWERED, subject: 'b' });
  breaker.record({ kind: 'refused', ...about });
  expect(breaker.status.faults.get('a').message).toBe('HTML.');
  breaker.record(ANSWERED);
  expect(breaker.status.faults.size).toBe(0);
});

test('the status outlasts a sleep, and is not written for every request', () => {
  const { breaker, storage } = opened();
  for (let request = 5; request < 1000; request++) breaker.record(outage(request));
  expect(new CircuitBreaker(storage).isOpen).toBe(true);
  for (let request = 0; request < 1000; request++) breaker.record(ANSWERED);
  expect(new CircuitBreaker(storage).status.outage).toBeUndefined();
  expect(storage.put).toHaveBeenCalledTimes(6);
});
