import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Connections } from '../../../src/upstream/connections.ts';
import { Progress } from '../../../src/upstream/progress.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

// What a server does, as `[seconds from now, bytes so far or an ending]`.
const after = (seconds) => [[seconds, 'whole']];
const SILENCE = [];
const stall = (bytes = 500) => [[0.1, bytes]];
const TRICKLE = Array.from({ length: 100 }, (_, index) => [index / 2, index * 100]);
const HANGS = { 'no answer': SILENCE, 'a stall': stall(), 'a late stall': stall(5e6), 'a trickle': TRICKLE };

/** A server behind four connections, which time out after 30 s of silence. `reply` is asked for each request. */
function serverWith(reply, hasProbe = true) {
  const connections = new Connections({ upstreamConcurrency: 4, upstreamTimeoutSeconds: 30 });
  const seen = { sent: 0, probes: 0, open: 0, most: 0 };
  const starter = (kind) => (slot) => {
    const events = reply(seen[kind]++);
    seen.most = Math.max(seen.most, ++seen.open);
    const { promise, resolve } = Promise.withResolvers();
    const progress = new Progress();
    const end = (outcome) => {
      if (timers.length) seen.open--;
      timers.splice(0).forEach(clearTimeout);
      slot.release();
      resolve(outcome);
    };
    const happen = (event) => {
      slot.renew();
      return typeof event === 'number' ? progress.reach(event) : end(event);
    };
    const timers = [...events, [(events.at(-1)?.[0] ?? 0) + 30, 'timeout']].map(([seconds, event]) =>
      setTimeout(happen, seconds * 1000, event),
    );
    const answer = promise.then((outcome) => (outcome === 'whole' ? outcome : Promise.reject(new Error(outcome))));
    return { answer, progress, abandon: () => end('abandoned') };
  };
  const outcomes = [];
  const ask = (count, method = 'repeatedly') => {
    const errand = { start: starter('sent'), probe: hasProbe ? starter('probes') : undefined, timeoutSeconds: 30 };
    for (let asked = 0; asked < count; asked++) {
      connections[method](errand).then(
        (outcome) => outcomes.push(outcome),
        ({ message }) => outcomes.push(message),
      );
    }
  };
  return { seen, outcomes, ask };
}
const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);

describe.each(Object.entries(HANGS))('after %s', (_, hang) => {
  const cases = [0.1, 7.7, 12, 15.3, 22].flatMap((seconds) => [false, true].map((hasProbe) => [seconds, hasProbe]));
  test.each(cases)('for %f s, everyone is served within ten more (probe: %s)', async (seconds, hasProbe) => {
    let reply = hang;
    const { seen, outcomes, ask } = serverWith(() => reply, hasProbe);
    ask(8);
    await pass(seconds);
    reply = after(0.1);
    await pass(10);
    expect(outcomes).toEqual(Array(8).fill('whole'));
    expect([seen.most, seen.open, vi.getTimerCount()]).toEqual([4, 0, 0]);
  });

  test.each([0.1, 7.7, 12])('for %f s, requests that hang for good hold up no others', async (seconds) => {
    let reply = hang;
    const { seen, outcomes, ask } = serverWith(() => reply);
    ask(5, 'once');
    await pass(seconds);
    reply = after(0.1);
    ask(2);
    await pass(10);
    expect(outcomes).toEqual(Array(4).fill('whole'));
    expect(seen).toMatchObject({ sent: 7, most: 4, open: 3 });
  });
});

test('a slow server loses no work, and is asked three more times in all', async () => {
  const { seen, outcomes, ask } = serverWith(() => after(29));
  ask(3);
  await pass(29);
  expect(outcomes).toEqual(Array(3).fill('whole'));
  expect(seen).toEqual({ sent: 6, probes: 0, most: 4, open: 0 });
});

test('a long answer that keeps coming is asked for once', async () => {
  const steady = Array.from({ length: 20 }, (_, index) => [index * 5, index * 100_000]);
  const { seen, outcomes, ask } = serverWith(() => [...steady, ...after(100)]);
  ask(1);
  await pass(100);
  expect([outcomes, seen.sent]).toEqual([['whole'], 1]);
});

test('a second try that starts a little differently does not end the first', async () => {
  const { outcomes, ask } = serverWith((count) => [...stall(500 + 100 * count), ...after(20)]);
  ask(1);
  await pass(20);
  expect(outcomes).toEqual(['whole']);
});

test('a second try is dropped when the first goes on', async () => {
  const { seen, ask } = serverWith(() => [...stall(), [9, 1e6], ...after(15)]);
  ask(1);
  await pass(9.2);
  expect(seen).toMatchObject({ sent: 2, open: 1 });
});

test('a second try that has taken over frees the spare, and may hang in its turn', async () => {
  const { outcomes, ask } = serverWith((count) => [SILENCE, stall(), after(0.1)][count]);
  ask(1);
  await pass(16);
  expect(outcomes).toEqual(['whole']);
});

test('a second try that is refused does not end the first', async () => {
  const { outcomes, ask } = serverWith((count) => (count ? [[0.1, 'HTTP 503']] : after(20)));
  ask(1);
  await pass(20);
  expect(outcomes).toEqual(['whole']);
});

test.each([[SILENCE], [stall()]])(
  'a server that stays hung fails at the timeout, with nothing left open',
  async (hang) => {
    const { seen, outcomes, ask } = serverWith(() => hang);
    ask(3);
    await pass(30.1);
    expect(outcomes).toEqual(Array(3).fill('timeout'));
    expect([seen.open, vi.getTimerCount()]).toEqual([0, 0]);
  },
);

test('a request that changes something is sent once', async () => {
  const { seen, ask } = serverWith(() => SILENCE);
  ask(1, 'once');
  await pass(30);
  expect(seen).toMatchObject({ sent: 1, probes: 0 });
});

test('whatever a server does, every request ends, within the bound, and leaves nothing open', async () => {
  const reply = fc.constantFrom(...Object.values(HANGS), after(0.1), after(9), after(25), [[1, 'reset']]);
  const arrival = fc.tuple(fc.nat(12), fc.constantFrom('once', 'repeatedly'));
  const scenario = fc.asyncProperty(
    fc.array(reply, { minLength: 1, maxLength: 20 }),
    fc.array(arrival, { maxLength: 10 }),
    async (replies, arrivals) => {
      const { seen, outcomes, ask } = serverWith((count) => replies[count % replies.length]);
      for (const [seconds, method] of arrivals) await pass(seconds).then(() => ask(1, method));
      await vi.runAllTimersAsync();
      expect(outcomes).toHaveLength(arrivals.length);
      expect(outcomes).not.toContain('abandoned');
      expect(seen.most).toBeLessThanOrEqual(4);
      expect(seen.open).toBe(0);
    },
  );
  await fc.assert(scenario, { seed: 1, numRuns: 40 });
});
