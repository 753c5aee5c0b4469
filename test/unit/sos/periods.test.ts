import { expect, test } from 'vitest';
import { concatColumns } from '../../../src/model/columns.ts';
import { noteAt } from '../../../src/model/notes.ts';
import { countedTime } from '../../../src/model/periods.ts';
import {
  array,
  field,
  hour,
  instant,
  iso,
  LEVEL,
  period,
  point,
  readSeries,
  samplesOf,
  single,
  TIME,
  term,
  waterml,
} from '../../support/observations.ts';

const inHours = (samples) =>
  samples.map((sample) =>
    [sample.timestart, sample.timestamp, sample.timeend].map((time) => time && (time - hour(0)) / 3_600_000),
  );
const hoursOf = async (observations) => inHours((await readSeries(observations)).samples);
const times = (...names) => names.map((name) => field(name, 'Time')).join('') + LEVEL;
const points = (...hours) => hours.map((count) => point(iso(count), 1));
const type = (name) => term('interpolationType', name);
const OPEN = undefined;

test.each([
  ['a phenomenon time', single(period(iso(1), iso(3)), 1), [1, 3, 3]],
  [
    'the phenomenon time of a record',
    single(period(iso(1), iso(3)), `<DataRecord>${field('level', 'Quantity', '', '<value>1</value>')}</DataRecord>`),
    [1, 3, 3],
  ],
  ['a range in one token', array(field('t', 'TimeRange') + LEVEL, [`${iso(1)}/${iso(3)},1`]), [1, 3, 3]],
  ['a range in two tokens', array(field('t', 'TimeRange') + LEVEL, [`${iso(1)},${iso(3)},1`]), [1, 3, 3]],
  ['StartTime and EndTime', array(times('StartTime', 'EndTime'), [`${iso(1)},${iso(3)},1`]), [1, 3, 3]],
  [
    'start and end, of which the first is the timestamp',
    array(times('start', 'end'), [`${iso(1)},${iso(3)},1`]),
    [1, 1, 3],
  ],
  [
    'a time between two bounds',
    array(times('time', 'begin_date', 'end_date'), [`${iso(2)},${iso(1)},${iso(5)},1`]),
    [1, 2, 5],
  ],
  [
    'bounds that are about something else',
    array(times('time', 'from', 'to'), [`${iso(0)},${iso(1)},${iso(5)},1`]),
    [OPEN, 0, OPEN],
  ],
  ['a period that ends before it starts', single(period(iso(3), iso(1)), 1), [OPEN, 1, OPEN]],
  [
    'a stated duration',
    waterml(points(3), `${type('TotalPrec')}<aggregationDuration>PT2H</aggregationDuration>`),
    [1, 3, 3],
  ],
  [
    "a point's own type",
    waterml([point(iso(3), 1, `${type('MaxSucc')}<aggregationDuration>P1D</aggregationDuration>`)], type('Continuous')),
    [3, 3, 27],
  ],
  [
    'a spacing',
    waterml([point('', 1)], type('AveragePrec'), { metadata: `<baseTime>${iso(3)}</baseTime><spacing>PT1H</spacing>` }),
    [2, 3, 3],
  ],
  [
    'a running total',
    waterml(points(3), `${type('TotalPrec')}<aggregationDuration>PT2H</aggregationDuration>`, {
      metadata: '<cumulative>true</cumulative>',
    }),
    [OPEN, 3, OPEN],
  ],
])('%s', async (_, observation, expected) => {
  expect(await hoursOf(observation)).toEqual([expected]);
});

test.each(['TotalPrec', 'AveragePrec', 'MinPrec', 'ConstPrec'])('%s reaches back to the point before', async (name) => {
  for (const hours of [
    [1, 2, 3, 6],
    [6, 3, 2, 1],
  ]) {
    expect(await hoursOf(waterml(points(...hours), type(name)))).toEqual([
      [0, 1, 1],
      [1, 2, 2],
      [2, 3, 3],
      [3, 6, 6],
    ]);
  }
});

test('the length by which to widen a request is the stated one, or twice the shortest between points', async () => {
  const lengthOf = async (defaults) => (await readSeries(waterml(points(1, 3, 99), defaults))).periodMilliseconds;
  expect(await lengthOf(`${type('TotalPrec')}<aggregationDuration>PT1H</aggregationDuration>`)).toBe(3_600_000);
  expect(await lengthOf(type('TotalSucc'))).toBe(14_400_000);
});

test('a type may be given by its title alone, and for a list of times', async () => {
  const listed = `<OM_Observation><result><MeasurementTimeseries><domainSet><TimePositionList><timePositionList>${iso(1)} ${iso(2)} ${iso(3)}</timePositionList></TimePositionList></domainSet>
    <rangeSet><QuantityList uom="m">1 2 3</QuantityList></rangeSet><metadata><TimeseriesMetadataExtension><defaultPointMetadata><DefaultTVPMeasurementMetadata>
    <interpolationType title="Succeeding total"/></DefaultTVPMeasurementMetadata></defaultPointMetadata></TimeseriesMetadataExtension></metadata></MeasurementTimeseries></result></OM_Observation>`;
  expect(await hoursOf(listed)).toEqual([
    [1, 1, 2],
    [2, 2, 3],
    [3, 3, 4],
  ]);
  const wrapped = listed
    .replace('<metadata>', '<metadata><Extension>')
    .replace('</metadata>', '</Extension></metadata>');
  expect(await hoursOf(wrapped)).toEqual(await hoursOf(listed));
});

test.each(['Continuous', 'Discontinuous', 'InstantTotal'])('%s has no periods, and pays for none', async (name) => {
  const { columns } = await readSeries(waterml(points(1, 2), type(name)));
  expect(Object.keys(columns)).toEqual(['times', 'values']);
});

test('an outermost period of irregular points is open, counts on its own side, and closes beside its neighbour', async () => {
  const { columns, samples } = await readSeries(waterml(points(24, 26, 27), type('TotalPrec')));
  expect(samples[0]).toEqual({ timestamp: hour(24), value: 1 });
  expect(countedTime(columns, 0)).toBe(hour(24) - 1);
  const before = await readSeries(waterml(points(20), type('TotalPrec')));
  expect(inHours(samplesOf(concatColumns([before.columns, columns])))[1]).toEqual([20, 24, 24]);
});

test.each(['', '<aggregationDuration>P1M</aggregationDuration>'])(
  'months are those of the written offset %s',
  async (duration) => {
    const first = (month) => `2024-0${month}-01T00:00:00+10:00`;
    const { columns, samples } = await readSeries(
      waterml(
        [1, 2, 3].map((month) => point(first(month), month)),
        type('AverageSucc') + duration,
      ),
    );
    expect(samples.map(({ timeend }) => timeend)).toEqual([2, 3, 4].map((month) => Date.parse(first(month))));
    expect(noteAt(columns, 2).offsetMinutes).toBe(600);
  },
);

test('each value keeps the offset of its own time, not of its result time', async () => {
  const resultTime = `<resultTime>${instant('2024-09-01T00:00:00Z')}</resultTime>`;
  const written = ['2024-01-01T00:00:00-03:30', '2024-02-01T00:00:00Z', '2024-03-01 00:00', '2024-07-01'];
  const { columns } = await readSeries(
    written.map((time) => single(instant(time), 1, resultTime)),
    { timezone: 'Europe/Berlin' },
  );
  expect(written.map((_, at) => noteAt(columns, at).offsetMinutes)).toEqual([-210, undefined, 60, 120]);
});

test('an hourly and a daily total that end together are not one series', async () => {
  const { fault } = await readSeries([single(period(iso(23), iso(24)), 1), single(period(iso(0), iso(24)), 9)]);
  expect(fault).toMatch(/periods of different lengths/);
  expect((await readSeries(array(TIME + LEVEL, [`${iso(1)},1`, `${iso(1)},2`]))).values).toEqual([2]);
});
