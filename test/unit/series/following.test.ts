import { describe, expect, test, vi } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../../src/model/durations.ts';
import { WeirError } from '../../../src/model/error.ts';
import { gauge, gauges, lastOf, NOW, past, useFakeClock } from '../../support/gauges.ts';
import { down, seriesWorld, within } from '../../support/series-world.ts';

useFakeClock();

describe('with `read`', () => {
  test('nothing is asked until someone reads, and nothing a day after the last read', async () => {
    const w = await seriesWorld(gauges(3), { cache: { recentSeconds: 600 } });
    await w.pass(DAY);
    expect(w.asked).toEqual([]);
    await w.read(1, past(DAY));
    await w.pass(23 * HOUR);
    expect(new Set(w.asked.flatMap((request) => request.gauges))).toEqual(new Set([1]));
    expect(w.asked.at(-1).at).toBeGreaterThan(Date.now() - 11 * MINUTE);
    await w.pass(3 * HOUR);
    expect([w.storage.alarm, w.status().series, w.storage.sql.exec('SELECT id FROM tails').length]).toEqual([
      undefined,
      0,
      0,
    ]);
  });

  test('a visitor who comes back gets the new values without a request', async () => {
    const all = gauges(2);
    const w = await seriesWorld(all);
    await w.read(0, past(7 * DAY), true);
    for (let hour = 1; hour <= 5; hour++) {
      await w.pass(HOUR - 2 * MINUTE);
      all[0].set(Date.now(), -hour);
      await w.pass(2 * MINUTE);
    }
    w.asked.length = 0;
    const read = await w.read(0, past(7 * DAY), true);
    expect(read).toMatchObject({ values: within(all[0], past(7 * DAY)), isStale: false, waited: false });
    expect(w.asked).toEqual([]);
  });

  test('the first map is current after one batch', async () => {
    const all = gauges(90, 3);
    const w = await seriesWorld(all);
    all[7].set(NOW + MINUTE, 42);
    await w.pass(2 * MINUTE);
    expect(await w.latest()).toEqual({ current: 90, values: all.map(lastOf), isStale: false });
    expect(w.asked).toHaveLength(1);
  });
});

describe('with `all`', () => {
  test('eight days are filled bit by bit, and then a first visitor causes no request', async () => {
    const all = gauges(300);
    const w = await seriesWorld(all, { follow: 'all' });
    await w.pass(8 * MINUTE);
    const rounds = Object.values(Object.groupBy(w.asked.splice(0), ({ at }) => at)).map(({ length }) => length);
    expect(rounds.slice(0, 2).every((requests) => requests > 3 && requests <= 10)).toBe(true);
    expect(rounds.at(-1)).toBe(3);
    expect((await w.read(123, past(8 * DAY))).values).toEqual(within(all[123], past(8 * DAY)));
    expect(w.asked).toEqual([]);
  });

  test('a month that is read every day is joined from the store and the tail, and checked behind', async () => {
    const all = [gauge(NOW, 24 * 40)];
    const w = await seriesWorld(all, { follow: 'all', cache: { recentSeconds: 1800 } });
    await w.pass(3 * HOUR);
    await w.read(0, past(30 * DAY));
    for (let day = 0; day < 12; day++) {
      await w.pass(20 * HOUR);
      expect(await w.read(0, past(30 * DAY))).toMatchObject({ values: within(all[0], past(30 * DAY)), waited: false });
    }
  });

  test('a round writes only the days that changed', async () => {
    const all = gauges(20);
    const w = await seriesWorld(all, { follow: 'all' });
    await w.pass(10 * MINUTE);
    const exec = vi.spyOn(w.storage.sql, 'exec');
    all[3].set(Date.now(), 1);
    await w.pass(10 * MINUTE);
    expect(exec.mock.calls.filter(([query]) => /^(INSERT|DELETE)/.test(query))).toHaveLength(1);
  });

  test('silent gauges stretch no window but their own, and their late batches arrive', async () => {
    const all = [gauge(), gauge(), gauge(NOW - 20 * HOUR), gauge(NOW - 900 * DAY), gauge(NOW - 2000 * DAY)];
    const w = await seriesWorld(all, { follow: 'all' });
    await w.pass(10 * MINUTE);
    w.asked.length = 0;
    all[2].set(NOW - 19 * HOUR, 7);
    all[3].set(NOW - 899 * DAY, 8);
    await w.pass(MINUTE);
    const reaches = w.asked.map(({ gauges, start, at }) => [gauges.toSorted().join(), Math.round((at - start) / HOUR)]);
    expect(reaches.sort()).toEqual([
      ['0,1,2,3,4', 2],
      ['2', 20],
      ['3', 900 * 24],
      ['4', 2000 * 24],
    ]);
    expect((await w.latest()).values).toEqual(all.map(lastOf));
  });

  test('a closed gauge has its own last eight days filled', async () => {
    const all = [gauge(), gauge(NOW - 900 * DAY)];
    const w = await seriesWorld(all, { follow: 'all' });
    await w.pass(10 * MINUTE);
    w.asked.length = 0;
    const window = { start: NOW - 908 * DAY, end: NOW };
    expect([(await w.read(1, window)).values, w.asked]).toEqual([within(all[1], window), []]);
  });

  test('when the last value is withdrawn, a late batch is looked for from the one before', async () => {
    const all = [gauge(), gauge(NOW - 9 * HOUR).set(NOW, 1)];
    const w = await seriesWorld(all, { follow: 'all' });
    await w.pass(10 * MINUTE);
    all[1].delete(NOW);
    await w.pass(MINUTE);
    all[1].set(NOW - 8 * HOUR, 7);
    await w.pass(MINUTE);
    expect((await w.latest()).values).toEqual(all.map(lastOf));
  });

  test('without batches, series beyond the budget are fetched on demand', async () => {
    const all = gauges(14, 30);
    const w = await seriesWorld(all, { follow: 'all', batchSize: 0 });
    await w.pass(MINUTE);
    expect(w.status()).toMatchObject({ series: 10, onDemand: 4, behind: 0, lastRound: { requests: 10 } });
    for (const values of all) values.set(Date.now(), 5);
    await w.pass(MINUTE);
    expect(await w.latest()).toEqual({ current: 14, values: all.map(lastOf), isStale: false });
  });

  test('a series with too many values for a tail still has its last value followed', async () => {
    const all = [new Map(Array.from({ length: 30_000 }, (_, index) => [NOW - index * 1000, index]))];
    const w = await seriesWorld(all, { follow: 'all' });
    all[0].set(NOW + 1000, -1);
    await w.pass(MINUTE);
    expect((await w.latest()).values).toEqual([{ timestamp: NOW + 1000, value: -1 }]);
    expect(w.storage.sql.exec('SELECT id FROM tails')).toHaveLength(0);
    expect((await w.read(0, past(DAY))).values).toHaveLength(30_001);
  });

  test('values in a new unit are never joined to those in the old', async () => {
    const all = gauges(1);
    const w = await seriesWorld(all, { follow: 'all' });
    await w.pass(10 * MINUTE);
    w.uom = 'cm';
    for (const [time, value] of all[0]) all[0].set(time, value * 100);
    await w.pass(MINUTE);
    expect(await w.read(0, past(7 * DAY))).toMatchObject({ uom: 'cm', values: within(all[0], past(7 * DAY)) });
  });
});

describe('as a guest', () => {
  const minutesOf = (asked) => [...new Set(asked.map(({ at }) => (at - NOW) / MINUTE))];

  test('rounds back off while the server is down, and say how far they are behind', async () => {
    const w = await seriesWorld(gauges(500, 3), { follow: 'all' });
    w.asked.length = 0;
    w.fault = down;
    await w.pass(32 * MINUTE);
    expect(minutesOf(w.asked)).toEqual([1, 3, 7, 15, 23, 31]);
    expect(w.asked.filter(({ at }) => at === NOW + 31 * MINUTE)).toHaveLength(2);
    expect(w.status()).toMatchObject({ series: 500, behind: 500, behindSeconds: 31 * 60 - 1, error: 'It is down.' });
    expect(await w.read(0, past(HOUR))).toMatchObject({ isStale: true, values: [[NOW, 0]] });
    w.fault = undefined;
    await w.pass(MINUTE);
    expect((await w.read(0, past(HOUR))).isStale).toBe(false);
  });

  test('a slow server gets as long a rest as it had work', async () => {
    const w = await seriesWorld(gauges(1, 3), { follow: 'all' });
    await w.pass(10 * MINUTE);
    w.asked.length = 0;
    w.fault = () => vi.setSystemTime(Date.now() + 2 * MINUTE);
    await w.pass(10 * MINUTE);
    expect(minutesOf(w.asked)).toEqual([11, 15, 19]);
    // The rest is no reason to pass values off as current.
    const { currentUntil, checkedAt } = (await w.host.latest('s')).get(w.ids[0]);
    expect(currentUntil - checkedAt).toBe(3.5 * MINUTE);
  });

  test('rounds never overlap, however many wait for one', async () => {
    const w = await seriesWorld(gauges(2, 3), { follow: 'all', cache: { patienceSeconds: 0.01 } });
    await w.pass(10 * MINUTE);
    w.asked.length = 0;
    w.fault = () => new Promise(() => {});
    vi.setSystemTime(Date.now() + 10 * MINUTE);
    void w.host.alarm();
    const reads = await Promise.all([0, 1, 0, 1].map((index) => w.read(index, past(HOUR))));
    expect([reads.every(({ isStale }) => isStale), w.asked.length]).toEqual([true, 1]);
  });

  test('a round that the platform ends is not begun again at once', async () => {
    const w = await seriesWorld(gauges(1, 3), { follow: 'all' });
    w.fault = () => new Promise(() => {});
    vi.setSystemTime(NOW + MINUTE);
    void w.host.alarm();
    await new Promise(setImmediate);
    w.asked.length = 0;
    w.restart();
    await w.host.alarm();
    await w.host.refresh('s', false);
    expect([w.asked, w.storage.kv.get('follower').nextRoundAt]).toEqual([[], NOW + 3 * MINUTE]);
  });

  test.each([
    ['refuses', new WeirError(502, 'UpstreamException', 'No.')],
    ['crashes on', new WeirError(502, 'UpstreamUnreachable', 'Lost.')],
  ])('a batch that the server %s costs no series its current values', async (_, error) => {
    const all = gauges(4, 3);
    const w = await seriesWorld(all, { follow: 'all' });
    w.fault = (series) => series.length > 1 && Promise.reject(error);
    all[2].set(NOW + 1000, 9);
    await w.pass(MINUTE);
    expect(await w.latest()).toEqual({ current: 4, values: all.map(lastOf), isStale: false });
  });
});

test.each([
  ['a purge', (w) => w.host.purge('s')],
  ['`none`', (w) => Object.assign(w.registered, { follow: 'none' })],
  ['an unknown format', (w) => w.storage.kv.put('follower', { ...w.storage.kv.get('follower'), format: 99 })],
  ['other settings', (w) => Object.assign(w.registered, { fingerprint: 'b' })],
])('%s empties the tails', async (_, change) => {
  const w = await seriesWorld(gauges(2), { follow: 'all' });
  expect(w.status().series).toBe(2);
  await change(w);
  w.restart();
  expect([w.status().series, w.storage.sql.exec('SELECT id FROM tails').length]).toEqual([0, 0]);
});
