import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Connections } from '../../../src/upstream/connections.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** A server behind four connections. `reply` gives the seconds that a request sent now takes, and its status. */
function serverWith(reply) {
  const connections = new Connections(4);
  const seen = { sent: 0, open: 0, most: 0 };
  const start = (slot) => {
    const [seconds, status = 200] = reply(seen.sent++);
    seen.most = Math.max(seen.most, ++seen.open);
    const { promise, resolve, reject } = Promise.withResolvers();
    let isOpen = true;
    const close = () => {
      if (isOpen) seen.open--;
      isOpen = false;
      clearTimeout(timer);
      slot.release();
    };
    const abandon = () => {
      close();
      reject(new Error('no answer'));
    };
    const timer = seconds < 30 ? setTimeout(resolve, seconds * 1000, { status, close }) : setTimeout(abandon, 30_000);
    return { answer: promise, abandon };
  };
  const outcomes = [];
  const ask = (count, method = 'repeatedly') => {
    for (let asked = 0; asked < count; asked++) {
      connections[method](start, 30).then(
        ({ status, close }) => outcomes.push(status) && close(),
        ({ message }) => outcomes.push(message),
      );
    }
  };
  return { seen, outcomes, ask };
}
const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);

test.each([0.1, 7.6, 12, 15.1, 22])('a server that hung for %f s serves everyone within ten more', async (seconds) => {
  let delay = Infinity;
  const { seen, outcomes, ask } = serverWith(() => [delay]);
  ask(8);
  await pass(seconds);
  delay = 0.1;
  await pass(10);
  expect(outcomes).toEqual(Array(8).fill(200));
  expect(seen).toMatchObject({ most: 4, open: 0 });
});

test('a slow server loses no work, and is asked three more times in all', async () => {
  const { seen, outcomes, ask } = serverWith(() => [29]);
  ask(3);
  await pass(29);
  expect(outcomes).toEqual([200, 200, 200]);
  expect(seen).toEqual({ sent: 6, most: 4, open: 0 });
});

test('a second try that is refused does not end the first', async () => {
  const { outcomes, ask } = serverWith((count) => (count ? [0.1, 503] : [20]));
  ask(1);
  await pass(20);
  expect(outcomes).toEqual([200]);
});

test('a server that stays silent fails at the timeout, with nothing left open', async () => {
  const { seen, outcomes, ask } = serverWith(() => [Infinity]);
  ask(3);
  await pass(30);
  expect(outcomes).toEqual(Array(3).fill('no answer'));
  expect([seen.open, vi.getTimerCount()]).toEqual([0, 0]);
});

test('a request that changes something is sent once', async () => {
  const { seen, ask } = serverWith(() => [Infinity]);
  ask(1, 'once');
  await pass(30);
  expect(seen.sent).toBe(1);
});
