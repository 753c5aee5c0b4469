import { afterAll, beforeAll, expect, test } from 'vitest';
import { at, expectError, gauge, HOUR, span } from './valley.ts';

const plain = (label, more = {}) => ({ id: label, label, ...more });
const LEVEL = plain('Level', { unit: 'cm' });
const level = (hour) => (hour === 3 ? null : hour - 2.25);

/** What the source under test must serve: three series of 100 hourly values. */
const dataset = {
  title: 'Contract',
  series: [
    ...gauge(
      plain('Wehr & "Mühle"'),
      [7.1, 51.2],
      [
        [LEVEL, level],
        [plain('Rain', { unit: 'mm' }), (hour) => hour / 8],
      ],
    ),
    ...gauge(plain('Quay'), [-70.5, -33.25], [[LEVEL, (hour) => 1000 + hour]]),
  ].map((series) => ({ ...series, end: at(99) })),
};

/**
 * What every `SeriesSource` owes the Series API. `start(dataset, settings)` serves the dataset, and gives
 * `{gateway, setDown(boolean), stop()}`.
 */
export function sourceContract(start) {
  let rig;
  let ids;
  const request = (path) => rig.gateway.request(`/api/v1/${path}`);
  const get = (path) => rig.gateway.json(`/api/v1/${path}`);
  const flot = (id, timespan) => `timeseries/${id}/getData?format=flot&timespan=${timespan}`;
  const pairs = (from, to, model) => Array.from({ length: to - from + 1 }, (_, i) => [at(from + i), model(from + i)]);

  beforeAll(async () => {
    rig = await start(dataset, { cache: { historySeconds: 0, recentSeconds: 0 } });
    const [quay, mill, rain] = (await get('timeseries')).map(({ id }) => id);
    ids = { quay, mill, rain };
  });
  afterAll(() => Promise.all([rig.gateway.stop(), rig.stop()]));

  test('lists each series once, with its label, unit and position', async () => {
    expect(
      (await get('timeseries')).map(({ label, uom, station }) => [label, uom, station.geometry.coordinates]),
    ).toEqual([
      ['Level@Quay', 'cm', [-70.5, -33.25]],
      ['Level@Wehr & "Mühle"', 'cm', [7.1, 51.2]],
      ['Rain@Wehr & "Mühle"', 'mm', [7.1, 51.2]],
    ]);
    expect((await get('services?expanded=true'))[0].quantities).toMatchObject({ stations: 2, phenomena: 2 });
  });

  test('an item has its first and last value', async () => {
    expect(await get(`timeseries/${ids.mill}`)).toMatchObject({
      firstValue: { timestamp: at(0), value: -2.25 },
      lastValue: { timestamp: at(99), value: 96.75 },
    });
  });

  test('gives the values of a window, both ends included, a missing one as null', async () => {
    expect((await get(flot(ids.mill, span(2, 5)))).values).toEqual(pairs(2, 5, level));
    expect((await get(flot(ids.mill, span(7, 7)))).values).toEqual(pairs(7, 7, level));
    expect((await get(flot(ids.mill, span(7 + 1 / HOUR, 7.999)))).values).toEqual([]);
  });

  test('keeps series apart, in a window wider than the data, and has none outside', async () => {
    expect((await get(flot(ids.quay, span(-500, 500)))).values).toEqual(pairs(0, 99, (hour) => 1000 + hour));
    expect((await get(flot(ids.rain, span(90, 500)))).values).toEqual(pairs(90, 99, (hour) => hour / 8));
    expect((await get(flot(ids.rain, '2030-01-01/P1D'))).values).toEqual([]);
  });

  test('finds the neighbours of a window', async () => {
    expect((await get(`${flot(ids.mill, span(20, 21))}&expanded=true`))[ids.mill]).toMatchObject({
      valueBeforeTimespan: [at(19), level(19)],
      valueAfterTimespan: [at(22), level(22)],
    });
  });

  test('while it is down, stored values are served as stale, and others are 502', async () => {
    const stored = await get(flot(ids.rain, span(40, 41)));
    rig.setDown(true);
    const stale = await request(flot(ids.rain, span(40, 41)));
    expect([await stale.json(), stale.headers.get('Weir-Stale')]).toEqual([stored, 'values']);
    await expectError(request(flot(ids.rain, span(10, 11))), 502, '"gauges"');
    rig.setDown(false);
    expect((await get(flot(ids.rain, span(10, 11)))).values).toHaveLength(2);
  });
}
