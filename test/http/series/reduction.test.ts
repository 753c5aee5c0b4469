import { describe, expect, test } from 'vitest';
import { at, expectError, HOUR, START, span, useValley } from '../../support/valley.ts';

const api = useValley();
const path = (series, query) => `timeseries/${api.id[series]}/getData?format=flot&${query}`;

describe('generalize=true', () => {
  // Hours 0 to 13 are 0 0 0 9 0 1 2 3 – – – 5 5 5.
  const hours = async (query, last = 13) => {
    const { values } = await api.get(path('bridge.level', `timespan=${span(0, last)}&${query}`));
    return values.map(([time, value]) => `${(time - START) / HOUR}${value === null ? '–' : ''}`).join(' ');
  };
  const ALL = '0 1 2 3 4 5 6 7 8– 9– 10– 11 12 13';

  test.each([
    ['threshold=4', ALL],
    ['generalize=1&threshold=4', ALL],
    ['generalize=true&threshold=0', ALL],
    ['generalize=true&threshold=14', ALL],
    ['generalize=true&threshold=4&generalizing_algorithm=unknown', ALL],
    ['generalize=true&threshold=1', '0 13'],
    ['generalize=true&threshold=2', '0 13'],
    // The buckets are hours 1 to 6 and 7 to 12; the second is half null.
    ['generalize=true&threshold=4', '0 3 8– 13'],
    ['generalize=TRUE&threshold=4&generalizing_algorithm=LTTB', '0 3 8– 13'],
    ['generalize=true&threshold=4&noDataGapThreshold=0.49', '0 3 8– 13'],
    ['generalize=true&threshold=4&noDataGapThreshold=0.5', '0 3 7 13'],
    ['generalize=true&threshold=4&noDataGapThreshold=2', '0 3 8– 13'],
    ['generalize=true&threshold=4&noDataGapThreshold=3', '0 3 7 13'],
    ['generalize=true&generalizing_algorithm=dp', '0 2 3 4 7 8– 10– 11 13'],
    ['generalize=true&generalizing_algorithm=DP&tolerance_value=7.5', '0 3 4 7 8– 10– 11 13'],
    ['generalize=true&generalizing_algorithm=dp&tolerance_value=8', '0 7 8– 10– 11 13'],
    ['generalize=true&generalizing_algorithm=dp&tolerance_value=0', ALL],
  ])('%s keeps %s', async (query, expected) => {
    expect(await hours(query)).toBe(expected);
  });

  test('LTTB keeps 200 points unless told otherwise', async () => {
    expect((await hours('generalize=true', 2000)).split(' ')).toHaveLength(200);
  });

  test('applies to each series of a POST and to CSV, and leaves the neighbours alone', async () => {
    const timeseries = [api.id['mill.level'], api.id['summit.rain']];
    const body = { timeseries, timespan: span(1, 20), generalize: true, threshold: 5, expanded: true };
    for (const { values, extra } of Object.values(await (await api.post('timeseries/getData', body)).json())) {
      expect([values.length, extra.valueBeforeTimespan.timestamp]).toEqual([5, at(0)]);
    }
    const csv = await (await api.post('timeseries/getData.csv', body)).text();
    expect(csv.trimEnd().split('\n')).toHaveLength(11);
  });

  test.each(['threshold=-1', 'threshold=2.5', 'threshold=many', 'noDataGapThreshold=x', 'tolerance_value=1,5'])(
    '%s is 400',
    (query) =>
      expectError(api.request(path('mill.level', `generalize=true&${query}`)), 400, `Invalid ${query.split('=')[0]}`),
  );
});

describe('aggregate', () => {
  const read = async (series, query) =>
    (await api.get(path(series, query))).values.map(([time, value]) => [
      new Date(time).toISOString().slice(5, 13),
      value,
    ]);

  test.each([
    ['mean', 11.5],
    ['min', 0],
    ['MAX', 23],
    ['sum', 276],
  ])('%s is taken by UTC day unless told otherwise', async (statistic, value) => {
    expect(await read('summit.rain', `timespan=${span(0, 47)}&aggregate=${statistic}`)).toEqual([
      ['01-01T00', value],
      ['01-02T00', value],
    ]);
  });

  test.each([
    ['interval=byHour&timespan=2024-01-01/PT1H', { '01-01T00': 0.1, '01-01T01': 0.1 }],
    ['interval=byweek&timespan=2024-01-07/2024-01-14T23', { '01-01T00': 2.4, '01-08T00': 16.8 }],
    ['interval=byMonth&timespan=2024-02-01/2024-03-31T23', { '02-01T00': 69.6, '03-01T00': 74.4 }],
    // The day on which summer time begins has 23 hours.
    ['outputTimezone=Europe/Berlin&timespan=2024-03-30T23/PT46H', { '03-30T23': 2.3, '03-31T22': 2.4 }],
    ['outputTimezone=+02:00&timespan=2024-01-01T20/PT3H', { '12-31T22': 0.2, '01-01T22': 0.2 }],
  ])('the sums of %s', async (query, sums) => {
    const expected = Object.entries(sums).map(([start, sum]) => [start, expect.closeTo(sum, 10)]);
    expect(await read('mill.rain', `aggregate=sum&${query}`)).toEqual(expected);
  });

  test('missing values are passed over, and an interval with nothing else is null, not 0', async () => {
    expect(await read('bridge.level', `timespan=${span(7, 11)}&aggregate=mean`)).toEqual([['01-01T00', 4]]);
    expect(await read('bridge.level', `timespan=${span(8, 10)}&aggregate=sum`)).toEqual([['01-01T00', null]]);
  });

  test('comes before generalisation, and has no single observations for neighbours', async () => {
    const query = `timespan=${span(24, 239)}&aggregate=sum&generalize=true&threshold=2&expanded=true`;
    expect((await api.get(path('summit.rain', query)))[api.id['summit.rain']]).toEqual({
      values: [
        [at(24), 276],
        [at(216), 276],
      ],
      referenceValues: {},
    });
  });

  test.each(['aggregate=median', 'interval=byDecade', 'outputTimezone=Mars/Olympus'])('%s is 400', (query) =>
    expectError(api.request(path('mill.rain', query)), 400, `Invalid ${query.split('=')[0]}`),
  );
});
