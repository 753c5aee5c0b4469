import { describe, expect, test } from 'vitest';
import { decodePng } from '../../support/pictures.ts';
import { at, expectError, span, useValley } from '../../support/valley.ts';

const api = useValley();
const path = (series, query, suffix = '') => `timeseries/${api.id[series]}/getData${suffix}?${query}`;
const values = async (series, query) => (await api.get(path(series, query))).values;
const lines = async (url) => (await (await api.request(url)).text()).trimEnd().split('\n');

describe('from, to and timezone', () => {
  test('a day means all of it, and its aggregate is one whole row', async () => {
    expect(await values('summit.rain', 'from=2024-01-02&to=2024-01-02')).toHaveLength(24);
    expect(await values('mill.rain', 'from=2024-02&to=2024-02&aggregate=sum&interval=byMonth')).toEqual([
      { timestamp: Date.UTC(2024, 1), value: 69.6 },
    ]);
  });

  test('an aggregate whose interval the timespan cuts is partial', async () => {
    expect(await values('mill.rain', 'timespan=2024-02-01/P1M&aggregate=sum&interval=byMonth')).toEqual([
      { timestamp: Date.UTC(2024, 1), value: 69.6 },
      { timestamp: Date.UTC(2024, 2), value: 0.1, partial: true },
    ]);
    expect(await values('mill.rain', 'from=2024-03&to=2024&aggregate=sum&interval=byYear')).toEqual([
      { timestamp: Date.UTC(2024, 0), value: 146.4, partial: true },
    ]);
  });

  test('timezone is that of the bounds and of the calendar, which outputTimezone overrides', async () => {
    const day = 'from=2024-03-31&to=2024-03-31&timezone=Europe/Berlin&aggregate=sum';
    expect(await values('mill.rain', day)).toEqual([{ timestamp: Date.parse('2024-03-30T23:00Z'), value: 2.3 }]);
    expect((await values('mill.rain', `${day}&outputTimezone=UTC`)).map(({ value }) => value)).toEqual([0.1, 2.2]);
    const zoned = await values('mill.level', 'timespan=2024-01-02/PT0S&timezone=+02:00');
    const calendarOnly = await values('mill.level', 'timespan=2024-01-02/PT0S&outputTimezone=+02:00');
    expect([zoned[0].timestamp, calendarOnly[0].timestamp]).toEqual([at(22), at(24)]);
  });

  test('a POST may give epoch milliseconds as numbers', async () => {
    const body = { timeseries: [api.id['mill.level']], from: at(1), to: at(2) };
    expect(Object.values(await (await api.post('timeseries/getData', body)).json())[0].values).toHaveLength(2);
  });

  test.each([
    ['from=2024-02-30', '30 February 2024 does not exist'],
    ['from=2024&timespan=P1D/now', 'not both'],
    ['from=2024&timezone=Mars/Olympus', 'Invalid timezone'],
    ['from=2020&to=2024', 'longer than the limit of P370D'],
    ['from=2020&to=2024&generalize=true', 'longer than the limit of P370D'],
  ])('%s is 400', (query, cause) => expectError(api.request(path('mill.rain', query)), 400, cause));
});

test('details count the values of an aggregate, also on a later page', async () => {
  const query = 'from=2024-01-01&to=2024-01-02&aggregate=max&details=true&offset=1';
  expect(await values('bridge.level', query)).toEqual([
    { timestamp: at(24), value: 9, timestart: at(24), timeend: at(48), count: 20, missing: 4 },
  ]);
  expect(await lines(path('bridge.level', query, '.csv'))).toEqual([
    'station;phenomenon;uom;date;value;timestart;timeend;quality;qualityCode;count;missing',
    'alder bridge;Level;cm;2024-01-01T00:00:00.000Z;9;2024-01-01T00:00:00.000Z;2024-01-02T00:00:00.000Z;;;19;5',
    'alder bridge;Level;cm;2024-01-02T00:00:00.000Z;9;2024-01-02T00:00:00.000Z;2024-01-03T00:00:00.000Z;;;20;4',
  ]);
});

test('minmax keeps the peak', async () => {
  const kept = await values(
    'dam.level',
    `timespan=${span(0, 2000)}&generalize=true&generalizing_algorithm=minmax&threshold=10`,
  );
  expect(kept.length).toBeLessThanOrEqual(10);
  expect(kept).toContainEqual({ timestamp: at(13), value: 1234567.123456 });
});

describe('files and pictures', () => {
  test('wide CSV has a column for each series, and local times', async () => {
    const ids = ['mill.level', 'bridge.level', 'dam.level'].map((name) => api.id[name]);
    const query = `timeseries=${ids}&timespan=${span(7, 8)}&layout=wide&timezone=Europe/Berlin&locale=de`;
    expect(await lines(`timeseries/getData.csv?${query}`)).toEqual([
      `date (Europe/Berlin);Mühlenwehr: Wasserstand [cm];Zollbrücke: Wasserstand [cm];"'=Dam; ""north"": Wasserstand [cm]"`,
      '2024-01-01 08:00:00;107,5;3;7',
      '2024-01-01 09:00:00;108,5;;8',
    ]);
  });

  test('a download is named after its station and phenomenon', async () => {
    const name = async (url) => (await api.request(url)).headers.get('Content-Disposition');
    expect(await name(path('mill.level', 'from=2024-01-01&to=2024-01-01&locale=de', '.zip'))).toBe(
      `attachment; filename="Muhlenwehr_Wasserstand.zip"; filename*=UTF-8''M%C3%BChlenwehr_Wasserstand.zip`,
    );
    expect(await name(path('dam.level', 'from=2024-01-01&to=2024-01-01', '.pdf'))).toBe(
      'inline; filename="Dam-north_Level.pdf"',
    );
  });

  test('a sparkline is the line alone, on a transparent ground', async () => {
    const query = `timespan=${span(0, 48)}&width=16&height=16`;
    const svg = await (await api.request(path('mill.level', `${query}&sparkline=true`, '.svg'))).text();
    expect(svg.match(/<\w+/g)).toEqual(['<svg', '<title', '<path']);
    const png = decodePng(
      await (await api.request(path('mill.level', `${query}&sparkline=true`, '.png'))).arrayBuffer(),
    );
    expect([png.width, png.height, png.opacityAt(0, 0), png.opacityAt(8, 7)]).toEqual([16, 16, 0, 255]);
    await expectError(api.request(path('mill.level', query, '.png')), 400, 'Invalid width');
  });
});

test.each([
  ['getData?DAY', null],
  ['getData?DAY&THRESHOLD=5&colour=red&colour=blue', 'THRESHOLD, colour'],
  ['getData?DAY&generalize=true&threshold=5&tolerance_value=1', 'tolerance_value'],
  ['getData?DAY&generalize=true&generalizing_algorithm=magic', 'generalize, generalizing_algorithm'],
  ['getData?DAY&format=xml&interval=byHour&layout=wide', 'format, interval, layout'],
  ['getData?DAY&format=flot&details=true&expand=true', 'details'],
  ['getData.csv?DAY&format=flot&limit=1&lang=de', 'format, limit'],
  ['getData.svg?DAY&sparkline=true&legend=true&format=flot', 'legend, format'],
  ['extras?a%0D%0Ab=1&%E6%9D%B1=2', 'a%0D%0Ab, %E6%9D%B1'],
])('Weir-Ignored of %s is %s', async (rest, ignored) => {
  const response = await api.request(
    `timeseries/${api.id['mill.level']}/${rest.replace('DAY', `timespan=${span(0, 24)}`)}`,
  );
  expect([response.status, response.headers.get('Weir-Ignored')]).toEqual([200, ignored]);
});

test('Weir-Ignored names members of a body, and parameters of lists', async () => {
  const body = { datasets: [api.id['mill.level']], timespan: span(0, 1), widht: 300 };
  expect((await api.post('timeseries/getData', body)).headers.get('Weir-Ignored')).toBe('widht');
  expect((await api.request('stations?phenomena=x&phenomenom=y')).headers.get('Weir-Ignored')).toBe('phenomenom');
});
