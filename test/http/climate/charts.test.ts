import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { THEME_COLORS } from '../../../src/chart/theme.ts';
import { printThingsToTry } from '../../../src/cli/things-to-try.ts';
import { configSchema } from '../../../src/config/schema.ts';
import { parseXml } from '../../../src/xml/parse.ts';
import { coveragePath, ncssCsv, observationsPath, range, refusal, seriesOf } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { decodePng } from '../../support/pictures.ts';
import { startServer } from '../../support/server.ts';

const [BLUE, ORANGE, GREEN] = THEME_COLORS.light.palette;
const BAND = '#c7e0ee';
const DERIVED = {
  smoothing: 'MOVING_AVERAGE_5_YEARS',
  include_decade_data: 'true',
  include_mann_kendall_trend: 'true',
};
const FOREIGN = '<script>&"Ö"';
const gappy = [...range(1951, 1970), ...range(1991, 2010)].map((year) => [Date.UTC(year, 6), year < 1980 ? 1 : 3]);
const years = (day, value) => range(2000, 2020).map((year) => [`${year}-07-${day}`, value]);
const days = (value) =>
  range(0, 20_000).map((day) => [new Date(Date.UTC(2000, 0, day)).toISOString(), value + (day % 2)]);
const FILES = {
  mid: years('01', 2),
  low: years('01', 1),
  high: years('03', 3),
  'low-days': days(0),
  'high-days': days(3),
};
let demo;
let mock;
let settings;
let gateway;

const as = (extension, path) => path.replace('?', `.${extension}?`);
async function picture(extension, path) {
  const response = await gateway.request(as(extension, path));
  expect(response.headers.get('Content-Type')).toMatch(`image/${extension}`);
  return response;
}
const png = async (path) => decodePng(await (await picture('png', path)).arrayBuffer());
const svg = async (path) => (await picture('svg', path)).text();
const texts = async (path) =>
  parseXml(await svg(path))
    .descendants('text')
    .map(({ text }) => text);

beforeAll(async () => {
  const series = [seriesOf('gappy', gappy, { label: FOREIGN, position: [7.45, 51.15], unit: 'Cel' })];
  demo = await startDemo({ dataset: { title: 'Test', series } });
  mock = await startServer(({ url }, response) => response.end(ncssCsv(FILES[url.pathname.slice(1)])));
  const { sos, coverages } = demoSettings(demo.url);
  const file = (id) => ({ id, url: `${mock.url}/${id}`, variable: 'tas' });
  const own = [
    ...Object.keys(FILES).map(file),
    {
      ...file('mid'),
      id: 'drifted',
      lowerBound: 'low',
      upperBound: 'high',
      observedVariable: 'tas',
      bbox: [7, 51, 8, 52],
    },
    { ...file('mid'), id: 'daily', lowerBound: 'low-days', upperBound: 'high-days' },
    { ...file('mid'), id: 'capped', upperBound: 'high' },
  ];
  settings = { sos, coverages: [...coverages, ...own] };
  gateway = await startGateway(settings);
});
afterAll(() => Promise.all([gateway.stop(), demo.stop(), mock.stop()]));

describe("a station's chart", () => {
  test('names the yearly means, the decades, the smoothed line and the slope', async () => {
    const { slope } = (await gateway.json(observationsPath(DERIVED))).mann_kendall_trend;
    expect((await texts(observationsPath(DERIVED))).slice(-4)).toEqual([
      'Ellerau observatory, yearly means',
      'Decade means',
      '5-year moving average',
      `Trend: +${(10 * slope).toFixed(2)} °C per decade (p < 0.001)`,
    ]);
  });

  test('shows the monthly values when nothing is derived', async () => {
    expect(await texts(observationsPath())).toEqual(expect.arrayContaining(['Ellerau observatory', '20', '0']));
  });

  test('speaks the language asked for', async () => {
    const found = await texts(observationsPath({ ...DERIVED, month: 7, lang: 'de' }));
    expect(found).toEqual(expect.arrayContaining(['Wetterwarte Ellerau, Juli', 'Dekadenmittel']));
  });

  test.each([
    [{ smoothing: 'LOESS_SMOOTHING' }, ORANGE],
    [{ include_decade_data: 'true' }, GREEN],
  ])('with %j rises, and bridges no missing years', async (query, color) => {
    const asked = { ...query, include_observations_data: 'false', legend: 'false', scale: 2 };
    const image = await png(observationsPath(asked, 'gappy', 'tas'));
    const levels = (from, to) => image.where(color).flatMap(([x, y]) => (x > from && x < to ? y : []));
    expect([image.width, image.height, image.where(BLUE)]).toEqual([1600, 1000, []]);
    expect(levels(700, 1000)).toEqual([]);
    expect(levels(200, 400)[0]).toBeGreaterThan(levels(1300, 1500)[0] + 300);
  });

  test('keeps foreign text as text', async () => {
    expect(await texts(observationsPath({ title: FOREIGN }, 'gappy', 'tas'))).toSatisfy(
      (found) => found.filter((text) => text === FOREIGN).length === 2,
    );
  });
});

describe("a coverage's chart", () => {
  test('names the band, the models, the coverage and the station once each', async () => {
    expect((await texts(coveragePath('tas'))).slice(-4)).toEqual([
      'Uncertainty',
      'Model A, Model B, Model C, Model D, Model E',
      'Air temperature, synthetic ensemble mean',
      'Ellerau observatory',
    ]);
  });

  test('has its line in the middle of a band whose bounds differ in their times', async () => {
    const image = await png(
      coveragePath('drifted', { include_observations_data: 'false', legend: 'false', grid: 'false' }),
    );
    const column = (color) => image.where(color).flatMap(([x, y]) => (x === 400 ? y : []));
    const band = column(BAND);
    expect(band.length).toBeGreaterThan(300);
    expect(column(BLUE)[0]).toBeCloseTo((band[0] + band.at(-1)) / 2, -1);
  });

  test('has one axis for degC and Cel', async () => {
    expect((await texts(coveragePath('drifted'))).filter((text) => text.includes('['))).toEqual(['tas [°C]']);
  });

  test('thins a band of daily values', async () => {
    expect((await svg(coveragePath('daily'))).length).toBeLessThan(100_000);
    expect((await png(coveragePath('daily'))).where(BAND).length).toBeGreaterThan(200_000);
  });

  test('shows daily values as yearly means beside their smoothed line', async () => {
    const found = await texts(coveragePath('low-days', { coverage_data_smoothing: 'LOESS_SMOOTHING' }));
    expect(found.slice(-2)).toEqual(['low-days, yearly means', 'low-days (LOESS)']);
  });

  test('draws a lone bound, and names the points of a MULTIPOINT', async () => {
    expect((await texts(coveragePath('capped'))).slice(-2)).toEqual(['high', 'capped']);
    const found = await texts(coveragePath('tas', { coords: 'MULTIPOINT(7.1 51,7.9 51.5)' }));
    expect(found.slice(-3)).toEqual(['Time (UTC)', 'POINT(7.1 51)', 'POINT(7.9 51.5)']);
  });
});

describe.each([
  ['observations', observationsPath, { include_observations_data: 'false' }],
  ['coverages', (query) => coveragePath('mid', query), { include_coverage_data: 'false' }],
])('a chart of %s', (_, path, nothing) => {
  test.each([
    { datetime: '1800' },
    { datetime: '../1800' },
    { datetime: '9999/..' },
    { datetime: '../0000' },
    { datetime: '1800-01-01T00:00:00Z' },
    nothing,
  ])('says so when %j leaves no values', async (query) => {
    expect(await texts(path(query))).toContain('No data in this timespan');
  });

  test.each(['2001-07-01T00:00:00Z', '0000/9999'])('draws datetime=%s', async (datetime) => {
    expect((await png(path({ datetime, legend: 'false', scale: 2 }))).where(BLUE)).not.toEqual([]);
  });

  test('takes a size and a theme', async () => {
    const image = await png(path({ width: 320, height: 200, theme: 'dark' }));
    expect([image.width, image.height, image.at(0, 0)]).toEqual([320, 200, THEME_COLORS.dark.background]);
  });

  test.each([
    { width: 'wide' },
    { width: 4000, height: 4000 },
    { theme: 'pink' },
    { legend: 'perhaps' },
    { datetime: '2/1' },
  ])('refuses %j', async (query) => {
    expect(await refusal(gateway, as('png', path(query)))).toMatchObject({
      status: 400,
      parameter: Object.keys(query)[0],
    });
  });
});

test.each([
  [true, 2],
  [false, 1],
])('the climate URLs printed at start are charts (demo: %s)', async (isDemo, count) => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  await printThingsToTry(gateway.url, { ...configSchema.parse(settings), secrets: [] }, isDemo);
  const urls = log.mock.calls.flatMap(([line]) => /http\S+\/api\/v2\/\S+/.exec(line) ?? []);
  const types = await Promise.all(urls.map(async (url) => (await gateway.request(url)).headers.get('Content-Type')));
  expect(types).toEqual(Array(count).fill('image/png'));
});
