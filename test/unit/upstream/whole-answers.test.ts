import { expect, test, vi } from 'vitest';
import { limitsSchema } from '../../../src/config/limits.ts';
import { Deadline } from '../../../src/upstream/deadline.ts';
import { UpstreamResponse } from '../../../src/upstream/response.ts';

const limits = limitsSchema.parse({ valuesAtOnce: 1, upstreamTimeoutSeconds: 600 });

/** Sends its bytes, and ends when it is told to. */
function answer(length) {
  const state = { isTaken: false, end: Promise.withResolvers() };
  const body = new ReadableStream({
    type: 'bytes',
    start: (controller) => controller.enqueue(new Uint8Array(length).fill(120)),
    async pull(controller) {
      state.isTaken = true;
      await state.end.promise;
      controller.close();
      controller.byobRequest?.respond(0);
    },
  });
  const exchange = { limits, deadline: new Deadline(limits), lease: { renew() {}, release() {} } };
  return Object.assign(state, { text: new UpstreamResponse(new Response(body), '', exchange).text() });
}

test('large answers are read in turn, and small ones at once', async () => {
  const first = answer(1e6);
  await vi.waitUntil(() => first.isTaken, { timeout: 10_000 });
  const [second, small] = [answer(1e6), answer(500_000)];
  small.end.resolve();
  await small.text;
  await new Promise(setImmediate);
  expect(second.isTaken).toBe(false);
  for (const { end, text } of [first, second]) {
    end.resolve();
    expect((await text).length).toBe(1e6);
  }
});
