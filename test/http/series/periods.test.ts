import { describe, expect, test } from 'vitest';
import { pdfLines } from '../../support/pdf-text.ts';
import { at, expectError, span, useValley } from '../../support/valley.ts';

const rule = (station, phenomenon, settings) => ({
  match: { station: `urn:test:${station}`, phenomenon: `urn:test:${phenomenon}` },
  ...settings,
});
const api = useValley({
  timeseries: [
    rule('summit', 'rain', { period: 'PT1H' }),
    rule('mill', 'rain', { period: { length: 'PT1H', timestamp: 'start' } }),
    rule('bridge', 'level', { period: 'P1D' }),
    rule('mill', 'level', { direction: true }),
  ],
});
const path = (series, query, suffix = '') => `timeseries/${api.id[series]}/getData${suffix}?${query}`;
const values = async (series, query) => (await api.get(path(series, query))).values;
const bars = async (series, query) => {
  const svg = await (await api.request(path(series, query, '.svg'))).text();
  return /class="data"[^>]* d="([^"]*)"/.exec(svg)[1].split('Z').length - 1;
};

describe('totals of the hour that ends at the timestamp', () => {
  // The value stamped at hour h is h % 24, so the last hour of a day has 0.
  test('keep their timestamps, by which a plain timespan chooses', async () => {
    expect(await values('summit.rain', `timespan=${span(24, 25)}`)).toEqual([
      { timestamp: at(24), value: 0 },
      { timestamp: at(25), value: 1 },
    ]);
  });

  test('are chosen by their periods with from and to, which details show', async () => {
    const day = await values('summit.rain', 'from=2024-01-02&to=2024-01-02&details=true');
    expect([day.length, day[0], day.at(-1)]).toEqual([
      24,
      { timestamp: at(25), value: 1, timestart: at(24), timeend: at(25) },
      { timestamp: at(48), value: 0, timestart: at(47), timeend: at(48) },
    ]);
  });

  test('have the periods before and after for neighbours', async () => {
    const answer = await api.get(path('summit.rain', 'from=2024-01-02&to=2024-01-02&expanded=true'));
    const { valueBeforeTimespan, valueAfterTimespan } = answer[api.id['summit.rain']].extra;
    expect([valueBeforeTimespan.timestamp, valueAfterTimespan.timestamp]).toEqual([at(24), at(49)]);
  });

  test.each(['timespan=2024-02-01/P1M', 'from=2024-02&to=2024-02'])('make one whole month of %s', async (query) => {
    for (const [series, value] of Object.entries({ 'summit.rain': 29 * 276, 'mill.rain': 69.6 })) {
      expect(await values(series, `${query}&aggregate=sum&interval=byMonth&details=true`)).toEqual([
        { timestamp: at(744), value, timestart: at(744), timeend: at(1440), count: 696, missing: 0 },
      ]);
    }
  });

  test('count for the hour before their timestamps, also in a report', async () => {
    expect(await values('summit.rain', `timespan=${span(5, 7)}&aggregate=max&interval=byHour`)).toEqual([
      { timestamp: at(5), value: 6 },
      { timestamp: at(6), value: 7 },
    ]);
    const lines = pdfLines(
      await (await api.request(path('summit.rain', `timespan=${span(5, 7)}`, '.pdf'))).arrayBuffer(),
    );
    const cells = ['Values', 'Minimum', 'Mean'].map((name) => lines[lines.indexOf(name) + 1]);
    expect(cells).toEqual(['2', '6 mm (2024-01-01 05:00 – 2024-01-01 06:00)', '6.5 mm']);
  });

  test.each([`timespan=${span(5, 7)}`, 'from=2024-01-01T06:00&to=2024-01-01T08:00&timezone=Europe/Berlin'])(
    'and in the statistics process, for %s',
    async (query) => {
      const href = `${api.gateway.url}/api/v1/${path('summit.rain', query)}`;
      const answer = await api.gateway.post('/ogc/local/processes/series-statistics/execution', {
        inputs: { series: { href } },
        response: 'document',
      });
      expect(await answer.json()).toMatchObject({
        count: 2,
        sum: 13,
        start: '2024-01-01T05:00:00.000Z',
        end: '2024-01-01T07:00:00.000Z',
      });
    },
  );
});

test('a period longer than the interval is refused, or drawn as a bar of its own', async () => {
  const timespan = `timespan=${span(24, 72)}`;
  await expectError(
    api.request(path('bridge.level', `${timespan}&aggregate=sum&interval=byHour`)),
    400,
    'period of P1D',
  );
  const style = encodeURIComponent(JSON.stringify({ chartType: 'bar', properties: { interval: 'byHour' } }));
  expect(await bars('bridge.level', `${timespan}&style=${style}`)).toBeGreaterThan(0);
});

test('directions have a circular mean', async () => {
  // Hours 250 to 270 have 350.5 to 370.5.
  const query = 'timespan=2024-01-11T10:00/PT20H&aggregate=mean&interval=byMonth';
  expect((await values('mill.level', query))[0].value).toBe(0.5);
});
