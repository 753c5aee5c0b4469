import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { valuesOf } from '../../demo/data/dataset.ts';
import { reservoirSeries } from '../../demo/data/reservoir.ts';
import { startDemo } from '../../demo/server.ts';
import { startGateway } from '../support/gateway.ts';
import { pdfLines } from '../support/pdf-text.ts';
import { decodePng } from '../support/pictures.ts';

const TIMESPAN = '2024-03-01/2024-03-08';
const phenomenon = (key) => `urn:weir:demo:phenomenon:${key}`;
const settings = {
  license: 'CC0 (synthetic data)',
  timeseries: [
    {
      match: { phenomenon: phenomenon('rainfall') },
      renderingHints: { chartType: 'bar', properties: { interval: 'byHour', width: 0.6, color: '#117788' } },
    },
    {
      match: { phenomenon: phenomenon('water-level') },
      statusIntervals: [{ name: 'ordinary', upper: 9000, color: '#00aa00' }],
      referenceValues: [{ label: 'Alert', value: 150 }],
    },
    {
      match: { station: 'urn:weir:demo:station:inflow', phenomenon: phenomenon('discharge') },
      referenceValues: [{ label: 'Level', series: { phenomenon: phenomenon('water-level') } }],
    },
  ],
  prerender: [{ match: { station: 'urn:weir:demo:station:inflow', phenomenon: phenomenon('discharge') } }, 'ts_none'],
};

let demo = null;
let gateway = null;
const ids = {};

beforeAll(async () => {
  demo = await startDemo();
  gateway = await startGateway({ ...settings, sos: [{ id: 'reservoir', url: `${demo.url}/sos` }] });
  const all = await gateway.json('/api/v1/timeseries');
  const idOf = (label) => all.find((series) => series.label === label).id;
  ids.level = idOf('Water level@Weir & Mill');
  ids.rain = idOf('Rainfall@Ellerau dam');
  ids.flow = idOf('Discharge@Ellerau inflow');
  ids.ford = idOf('Discharge@Rödersiefen ford');
});

afterAll(async () => {
  await gateway?.stop();
  await demo?.stop();
});

const get = (id, action, parameters = {}, headers = {}) =>
  gateway.request(`/api/v1/timeseries/${id}/${action}?${new URLSearchParams({ timespan: TIMESPAN, ...parameters })}`, {
    headers,
  });
const bytesOf = async (pending) => {
  const response = await pending;
  if (!response.ok) throw new Error(await response.text());
  return Buffer.from(await response.arrayBuffer());
};
const svgOf = async (id, parameters) => String(await bytesOf(get(id, 'getData.svg', parameters)));
const textsOf = (svg, role) =>
  [...svg.matchAll(new RegExp(`<text class="${role}"[^>]*>(.*?)<`, 'g'))].map(([, text]) => text);
const marksOf = (svg) => svg.match(/<path class="data".*?>/g).join('');
const styled = (chartType, properties) => ({ style: JSON.stringify({ chartType, properties }) });

describe('formats', () => {
  test.each([
    ['getData.png', undefined, 'image/png', '\x89PNG'],
    ['getData', 'image/png', 'image/png', '\x89PNG'],
    ['getData.svg', 'image/png', 'image/svg+xml', '<svg'],
    ['getData', 'application/pdf', 'application/pdf', '%PDF'],
    ['getData', '*/*', 'application/json;charset=UTF-8', '{"va'],
    ['lastDay', '*/*', 'image/png', '\x89PNG'],
    ['lastWeek.svg', '*/*', 'image/svg+xml', '<svg'],
    ['lastMonth/', 'text/html', 'image/png', '\x89PNG'],
  ])('%s accepting %s is %s', async (action, accept, type, start) => {
    const response = await get(ids.level, action, {}, accept ? { Accept: accept } : {});
    expect(response.headers.get('Content-Type')).toBe(type);
    expect((await bytesOf(response)).toString('latin1', 0, 4)).toBe(start);
  });

  test('the default is 800 × 500; size, scale and theme follow the request', async () => {
    const plain = decodePng(await bytesOf(get(ids.flow, 'getData.png')));
    expect([plain.width, plain.height, plain.at(0, 0)]).toEqual([800, 500, '#ffffff']);
    expect(plain.where('#0072b2').length).toBeGreaterThan(300);
    const phone = decodePng(
      await bytesOf(get(ids.flow, 'getData.png', { WIDTH: 320, height: 200, scale: 2, theme: 'dark' })),
    );
    expect([phone.width, phone.height, phone.at(0, 0)]).toEqual([640, 400, '#14181d']);
  });

  test('base64 is the same bytes as bare text, under the same media type', async () => {
    const response = await get(ids.flow, 'getData.png', { base64: true });
    expect(response.headers.get('Content-Type')).toBe('image/png');
    expect(await response.text()).toBe((await bytesOf(get(ids.flow, 'getData.png'))).toString('base64'));
  });

  test('the report describes the measurements, not the bars or the generalised line', async () => {
    const window = { start: Date.UTC(2024, 2, 1), end: Date.UTC(2024, 2, 8) };
    const values = valuesOf(reservoirSeries('inflow', 'discharge'), window).flatMap(([, value]) => value ?? []);
    const lines = pdfLines(
      await bytesOf(get(ids.flow, 'getData.pdf', { generalize: true, threshold: 3, ...styled('bar') })),
    );
    const cell = (name) => lines[lines.indexOf(name) + 1];
    expect(['Station', 'Phenomenon', 'Procedure', 'Unit', 'Timespan', 'Licence'].map(cell)).toEqual([
      'Ellerau inflow',
      'Discharge',
      'Gauge Ellerau inflow',
      'm³/s',
      '2024-03-01 00:00 – 2024-03-08 00:00 (UTC)',
      'CC0 (synthetic data)',
    ]);
    const [min, max, mean] = ['Minimum', 'Maximum', 'Mean'].map((name) => Number.parseFloat(cell(name)));
    expect([min, max]).toEqual([Math.min(...values), Math.max(...values)]);
    expect(mean).toBeCloseTo(values.reduce((a, b) => a + b) / values.length, 3);
  });
});

describe('what is drawn', () => {
  test.each(['timeseries/getData', 'datasets/data'])('POST %s overlays a line and bars', async (path) => {
    const styleOptions = {
      [ids.level]: { chartType: 'line', properties: { lineType: 'dashed', width: '3', color: '#2255aa' } },
      [ids.flow]: { chartType: 'bar', properties: { interval: 'byHour', color: '#aa5522' } },
    };
    const body = {
      timespan: 'P2D/2021-05-04TZ',
      width: 400,
      height: 300,
      legend: true,
      grid: false,
      language: 'de',
      styleOptions,
    };
    const picture = decodePng(await bytesOf(gateway.post(`/api/v1/${path}?width=999`, body, { Accept: 'image/png' })));
    expect([picture.width, picture.height]).toEqual([400, 300]);
    for (const color of ['#2255aa', '#aa5522']) expect(picture.where(color).length).toBeGreaterThan(200);
    const svg = String(await bytesOf(gateway.post(`/api/v1/${path}.svg`, body)));
    expect(textsOf(svg, 'axis-title').at(-1)).toBe('Zeit (UTC)');
    expect(marksOf(svg)).toMatch(/stroke="#2255aa" stroke-width="3" stroke-dasharray/);
    expect(svg).not.toContain('class="grid"');
  });

  test('labels are text', async () => {
    const svg = await svgOf(ids.level, { legend: true, title: '<b>"Level"</b>' });
    expect(textsOf(svg, 'legend')).toEqual(['Weir &amp; Mill (Water level [cm])']);
    expect(textsOf(svg, 'title')).toEqual(['&lt;b&gt;"Level"&lt;/b&gt;']);
    expect(textsOf(svg, 'axis-title')[0]).toBe('Water level [cm]');
  });

  test('rendering hints are the default style, member by member', async () => {
    const marks = async (parameters) => marksOf(await svgOf(ids.rain, { timespan: '2024-03-01/P2M', ...parameters }));
    expect(await marks({})).toBe(await marks(styled('bar', { interval: 'byHour', width: 0.6, color: '#117788' })));
    expect(await marks(styled(undefined, { color: 'red' }))).toBe((await marks({})).replace('#117788', '#ff0000'));
    expect(await marks(styled('line'))).toContain('stroke="#117788" stroke-width="2"');
  });

  test('`type` is another name for `lineType`, which wins', async () => {
    expect(marksOf(await svgOf(ids.flow, styled('line', { type: 'dotted' })))).not.toContain('stroke');
    expect(marksOf(await svgOf(ids.flow, styled('line', { type: 'dotted', lineType: 'dashed' })))).toContain(
      'dasharray',
    );
  });

  test('bars are sums by day in the output time zone, the last day included, and not generalised', async () => {
    const days = ['2024-10-25T22:00Z', '2024-10-26T22:00Z', '2024-10-27T23:00Z', '2024-10-28T23:00Z'].map(Date.parse);
    const sums = days
      .slice(1)
      .map((next, day) =>
        valuesOf(reservoirSeries('inflow', 'discharge'), { start: days[day], end: next - 1 }).reduce(
          (sum, [, value]) => sum + value,
          0,
        ),
      );
    const timespan = '2024-10-25T22:00Z/2024-10-28T22:59Z';
    const svg = await svgOf(ids.flow, {
      timespan,
      outputTimezone: 'Europe/Berlin',
      generalize: true,
      threshold: 2,
      ...styled('bar'),
    });
    const heights = [...marksOf(svg).matchAll(/M\S+ (\S+?)L.*? (\S+?)L\S+ (\S+?)L/g)].map(
      ([, top, , bottom]) => bottom - top,
    );
    expect(heights.map((height) => height / heights[0])).toEqual(sums.map((sum) => expect.closeTo(sum / sums[0], 3)));
  });

  test('a line is generalised or aggregated on request', async () => {
    const points = async (parameters) => marksOf(await svgOf(ids.flow, parameters)).match(/[ML]/g).length;
    expect(await points({ generalize: true, threshold: 12 })).toBe(12);
    expect(await points({ aggregate: 'max', interval: 'byDay' })).toBe(8);
  });

  test('a reference series is aggregated with its line', async () => {
    const svg = await svgOf(ids.flow, { expanded: true, aggregate: 'sum', interval: 'byDay' });
    expect(svg.match(/<path class="reference".*?>/)[0].match(/[ML]/g)).toHaveLength(8);
  });

  test("no line is drawn across a logger's outage", async () => {
    const marks = marksOf(await svgOf(ids.ford, { timespan: '2024-02-09T20:00/2024-02-20T04:00' }));
    expect(marks.match(/M/g)).toHaveLength(2);
  });

  test('status intervals are bands unless refused; reference values come with expanded', async () => {
    const labels = (svg) => [...textsOf(svg, 'status'), ...textsOf(svg, 'reference')];
    expect(labels(await svgOf(ids.level, {}))).toEqual(['ordinary']);
    expect(labels(await svgOf(ids.level, { expanded: true, status_intervals: false }))).toEqual(['Alert']);
  });

  test('the time axis follows timeformat, language and outputTimezone', async () => {
    const parameters = {
      timespan: '2024-02-29T23:00Z/P1D',
      timeformat: 'd. MMMM HH:mm',
      language: 'de',
      outputTimezone: '+01:00',
    };
    expect(textsOf(await svgOf(ids.flow, parameters), 'time-tick')[0]).toBe('1. März 00:00');
  });

  test('no data is still a chart', async () => {
    expect(textsOf(await svgOf(ids.flow, { timespan: '1990-01-01/P1D' }), 'notice')).toEqual([
      'No data in this timespan',
    ]);
  });
});

describe('bad input', () => {
  test.each([
    [{ style: '{"chartType":' }, 'style'],
    [{ style: '[]' }, 'style'],
    [styled('pie'), 'style.chartType'],
    [styled('line', { color: '#12345' }), 'style.properties.color'],
    [styled('line', { color: '"/><script>' }), 'style.properties.color'],
    [styled('line', { lineType: 'wavy' }), 'style.properties.lineType'],
    [styled('line', { width: 0 }), 'style.properties.width'],
    [styled('bar', { width: 2 }), 'style.properties.width'],
    [styled('bar', { interval: 'byDecade' }), 'style.properties.interval'],
    [{ width: 4001 }, 'width'],
    [{ height: 'tall' }, 'height'],
    [{ width: 2000, height: 2000, scale: 3 }, 'width'],
    [{ height: 80, title: 'Level', legend: true }, 'height'],
    [{ scale: 4 }, 'scale'],
    [{ theme: 'sepia' }, 'theme'],
    [{ timeformat: 'qqq' }, 'timeformat'],
    [{ outputTimezone: 'Mars/Olympus' }, 'outputTimezone'],
    [{ timespan: 'P2H/now' }, 'timespan'],
  ])('%j is 400 and names %s', async (parameters, name) => {
    const response = await get(ids.level, 'getData.png', parameters);
    expect(await response.json()).toMatchObject({
      statusCode: 400,
      developerMessage: `InvalidParameterValue: ${name}`,
    });
  });

  test('an unknown series or period is 404', async () => {
    const posted = gateway.post('/api/v1/timeseries/getData.png', { styleOptions: { [ids.level]: {}, ts_none: {} } });
    const responses = await Promise.all([posted, get('ts_none', 'lastDay'), get(ids.level, 'lastYear')]);
    expect(responses.map(({ status }) => status)).toEqual([404, 404, 404]);
  });
});

describe('recent charts', () => {
  let fresh = 0;
  /** An unknown parameter gets past the response cache. */
  const recent = (id, name, query = '') => gateway.request(`/api/v1/datasets/${id}/${name}?n=${fresh++}${query}`);
  const isCopy = async (...request) => {
    const response = await recent(...request);
    expect(decodePng(await bytesOf(response)).height).toBe(500);
    return response.headers.has('Last-Modified');
  };

  test('end now, and are cached', async () => {
    const path = `/api/v1/timeseries/${ids.level}/lastWeek.svg?timeformat=yyyy-MM-dd`;
    const days = textsOf(String(await bytesOf(gateway.request(path))), 'time-tick').map(
      (day) => (Date.now() - Date.parse(day)) / 864e5,
    );
    expect([days[0], days.at(-1)].map(Math.floor)).toEqual([6, 0]);
    expect((await gateway.request(path)).headers.get('Cache-Status')).toMatch(/^Weir; hit/);
  });

  test('are rendered ahead by the cron trigger, for plain requests, and not served once old', async () => {
    expect(await isCopy(ids.flow, 'lastDay')).toBe(false);
    await fetch(new URL('/cdn-cgi/local/scheduled', await gateway.miniflare.ready));
    await expect.poll(() => isCopy(ids.flow, 'lastDay'), { timeout: 30_000 }).toBe(true);
    expect([await isCopy(ids.flow, 'lastWeek'), await isCopy(ids.flow, 'lastMonth.png')]).toEqual([true, true]);
    expect(await isCopy(ids.flow, 'lastDay', '&theme=dark')).toBe(false);
    expect(await isCopy(ids.flow, 'lastDay', '&locale=de')).toBe(false);
    expect(await isCopy(ids.level, 'lastDay')).toBe(false);
    expect(gateway.logs.join()).toContain('"prerender-unmatched","match":{"id":"ts_none"}');

    const namespace = await gateway.miniflare.getKVNamespace('WEIR_METADATA');
    const { keys } = await namespace.list({ prefix: 'pictures:' });
    expect(keys).toHaveLength(1);
    const [{ name, metadata }] = keys;
    await namespace.put(name, 'old', { metadata: { ...metadata, renderedAt: Date.now() - 21 * 60_000 } });
    expect(await isCopy(ids.flow, 'lastDay')).toBe(false);
  });
});
