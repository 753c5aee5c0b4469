import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/model/durations.ts';
import { gauge, lastOf, NOW, sampleOf, useFakeClock } from '../../support/gauges.ts';
import { down, seriesWorld, within } from '../../support/series-world.ts';

useFakeClock();

test('whatever loggers, the server and the platform do, a read gives the truth, says stale, or fails', async () => {
  const which = fc.nat(3);
  const action = fc.oneof(
    { weight: 6, arbitrary: fc.record({ read: which, from: fc.nat(280), hours: fc.constantFrom(1, 30, 300) }) },
    { weight: 2, arbitrary: fc.constant({ map: true }) },
    { weight: 2, arbitrary: fc.record({ wait: fc.constantFrom(MINUTE, 3 * HOUR, 11 * HOUR, 30 * HOUR) }) },
    { weight: 3, arbitrary: fc.record({ deliver: which, count: fc.constantFrom(1, 3, 1000) }) },
    fc.record({ correct: which, back: fc.constantFrom(0, 1, 5, 100, 230), remove: fc.boolean() }),
    fc.record({ isDown: fc.constantFrom(true, false, false) }),
    fc.record({ purge: which }),
  );
  const setting = fc.record({
    follow: fc.constantFrom('read', 'all'),
    batchSize: fc.constantFrom(0, 2, 100),
    followRequests: fc.constantFrom(2, undefined, undefined),
  });
  const seen = { stored: 0, fetched: 0, stale: 0, failed: 0 };
  await fc.assert(
    fc.asyncProperty(setting, fc.array(action, { minLength: 15, maxLength: 30 }), async (options, actions) => {
      vi.setSystemTime(NOW);
      const all = [gauge(), gauge(NOW - HOUR), gauge(NOW - 30 * HOUR), gauge(NOW - 9 * DAY)];
      const w = await seriesWorld(all, { ...options, cache: { recentSeconds: 1200, metadataSeconds: 1e8 } });
      // Each change is given the time that the settings allow it to take.
      const change = async (values, edit, takes) => {
        await w.pass(w.status().error ? 3 * HOUR : 0);
        // Dead gauges get only the requests that are left over.
        if (w.fault || (options.followRequests && lastOf(values).timestamp < Date.now() - 6 * DAY)) return;
        edit();
        await w.pass(takes);
      };
      for (const step of actions) {
        if (step.wait) await w.pass(step.wait);
        if ('isDown' in step) w.fault = step.isDown ? down : undefined;
        if ('purge' in step && !w.fault) await w.repository().purgeSeries(w.ids[step.purge]);
        if ('deliver' in step) {
          const values = all[step.deliver];
          const last = Math.max(...values.keys());
          const times = Array.from({ length: step.count }, (_, index) => last + (index + 1) * HOUR);
          await change(
            values,
            () => times.map((time) => time <= Date.now() && values.set(time, time % 997)),
            21 * MINUTE,
          );
        }
        if ('correct' in step) {
          const values = all[step.correct];
          const time = Math.max(...values.keys()) - step.back * HOUR;
          const edit = () => (step.remove && step.back ? values.delete(time) : values.set(time, Date.now() % 991));
          await change(values, edit, time > Date.now() - 1.5 * HOUR ? 21 * MINUTE : DAY + HOUR);
        }
        if (step.map) {
          const { values, isStale } = await w.latest();
          await w.pass(0);
          if (!isStale) expect(values).toEqual(all.map(lastOf));
        }
        if (!('read' in step)) continue;
        const start = Date.now() - step.from * HOUR;
        const window = { start, end: start + step.hours * HOUR };
        const read = await w.read(step.read, window, true).catch((thrown) => thrown);
        if (read instanceof Error) expect([!!w.fault, read.status]).toEqual([true, 502]);
        else {
          expect(read.values).toEqual(within(all[step.read], window));
          if (read.isStale) expect(!!w.fault || !!w.status().error).toBe(true);
          else {
            expect(read.before).toEqual(sampleOf(within(all[step.read], { start: 0, end: start - 1 }).at(-1)));
            expect(read.after).toEqual(sampleOf(within(all[step.read], { start: window.end + 1, end: Infinity })[0]));
          }
        }
        seen[read instanceof Error ? 'failed' : read.isStale ? 'stale' : read.waited ? 'fetched' : 'stored']++;
      }
    }),
    { numRuns: Number(process.env.WEIR_FUZZ_RUNS ?? 25), endOnFailure: true },
  );
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(3);
});
