import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.ts';
import {
  array,
  field,
  hour,
  instant,
  iso,
  LEVEL,
  parameter,
  period,
  point,
  qualifier,
  single,
  TIME,
  term,
  waterml,
} from '../../support/observations.ts';
import { plainSeries, startPlainSos } from '../../support/plain-sos.ts';
import { expectError } from '../../support/valley.ts';

const countOf = (time) => (Date.parse(time) - hour(0)) / 3_600_000;
const SAMPLES = { 2: '&lt;0.05', 3: '-9999' };

/** By phenomenon: the observations for some times. Each hour's value is its number. */
const WRITERS = {
  totals: (times) => times.map((time) => single(period(iso(countOf(time) - 1), time), countOf(time))),
  preceding: (times) => [
    waterml(
      times.map((time) => point(time, countOf(time))),
      term('interpolationType', 'TotalPrec'),
    ),
  ],
  samples: (times) => [
    array(
      TIME + LEVEL + field('quality', 'Text'),
      times.map(
        (time) => `${time},${SAMPLES[countOf(time)] ?? countOf(time)},${countOf(time) === 4 ? 'X' : 'suspect'}`,
      ),
    ),
  ],
  profile: (times) => [
    waterml(times.flatMap((time) => [2, 30].map((depth) => point(time, depth, qualifier('depth', depth))))),
  ],
  fractions: (times) =>
    times.flatMap((time) =>
      ['total', 'dissolved'].map((name) => single(instant(time), name.length, parameter('fraction', name))),
    ),
};

let sos;
let gateway;
let ids;
const url = (name, query) => `/api/v1/timeseries/${ids[name]}/getData?${query}`;
const valuesOf = async (name, query) => (await gateway.json(url(name, query))).values;

beforeAll(async () => {
  const write = ({ procedure, phenomenon, feature }, values) =>
    WRITERS[phenomenon](values.map(([time]) => time))
      .map((observation) =>
        observation.replace(
          '<result',
          `<procedure href="${procedure}"/><observedProperty href="${phenomenon}"/><featureOfInterest href="${feature}"/><result`,
        ),
      )
      .map((observation) => `<member>${observation}</member>`)
      .join('');
  const series = Object.keys(WRITERS).map((name) => plainSeries(`${name} sensor`, name, 'Lake', 0, [1, 48]));
  sos = await startPlainSos(series, { write, operations: ['GetDataAvailability'] });
  gateway = await startGateway({ sos: [{ id: 'lake', url: `${sos.url}/sos`, qualityCodes: { X: 'missing' } }] });
  const listed = await gateway.json('/api/v1/timeseries');
  ids = Object.fromEntries(
    Object.keys(WRITERS).map((name) => [name, listed.find(({ label }) => label.includes(name)).id]),
  );
});
afterAll(() => Promise.all([gateway.stop(), sos.stop()]));

test.each(['totals', 'preceding'])(
  '%s keep their timestamps, and count for the day in which they fell',
  async (name) => {
    const midnight = `timespan=${iso(23)}/${iso(25)}`;
    expect((await valuesOf(name, midnight))[1]).toEqual({ timestamp: hour(24), value: 24 });
    expect((await valuesOf(name, `${midnight}&details=true`))[1]).toMatchObject({
      timestart: hour(23),
      timeend: hour(24),
    });
    const days = await valuesOf(name, `timespan=${iso(0)}/${iso(48)}&aggregate=sum&interval=byDay`);
    expect(days.map(({ value }) => value)).toEqual([300, 876]);
  },
);

test("detection limits, fillers and an operator's codes come through the store", async () => {
  expect(await valuesOf('samples', `timespan=${iso(1)}/${iso(4)}&details=true`)).toMatchObject([
    { value: 1, quality: 'suspect' },
    { value: null, detectionLimit: { flag: -1, detectionLimit: 0.05 } },
    { value: null },
    { value: null, quality: 'missing', qualityCode: 'X' },
  ]);
});

test.each([
  ['profile', '"2 m", "30 m"'],
  ['fractions', '"fraction total" and "fraction dissolved"'],
])('%s are not collapsed', async (name, named) => {
  await expectError(gateway.request(url(name, `timespan=${iso(1)}/${iso(4)}`)), 502, named);
});
