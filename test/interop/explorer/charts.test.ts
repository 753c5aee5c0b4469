import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { valuesOf } from '../../../demo/data/dataset.ts';
import { reservoirSeries } from '../../../demo/data/reservoir.ts';
import { startDemo } from '../../../demo/server.ts';
import { DEMO_SERIES_RULES, demoSettings } from '../../../demo/settings.ts';
import { expectSound, launchBrowser, openPage, runCurl, SCREENS, settled } from '../../support/browser.ts';
import { startGateway } from '../../support/gateway.ts';

const LEVEL = 'Water level@Ellerau inflow';
let browser, demo, gateway;

beforeAll(async () => {
  [browser, demo] = await Promise.all([launchBrowser(), startDemo()]);
  gateway = await startGateway({ ...demoSettings(demo.url), timeseries: DEMO_SERIES_RULES });
});
afterAll(() => Promise.all([browser.close(), demo.stop(), gateway.stop()]));

async function openSeries(label, timespan, screen = SCREENS.desktop, front = gateway) {
  const { id, station } = (await front.json('/api/v1/timeseries')).find((series) => series.label === label);
  const page = await openPage(
    browser,
    `${front.url}/#/stations/${station.id}?series=${id}&timespan=${timespan}`,
    screen,
  );
  await settled(page);
  return page;
}

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

/** The texts of the chart as it is drawn anew, and whether each ends inside the canvas. */
function drawnTexts(page) {
  return page.locator('.plot canvas').evaluate(async (canvas) => {
    const context = canvas.getContext('2d');
    const texts = [];
    context.fillText = (text, x) => {
      const right = context.getTransform().transformPoint({ x: x + context.measureText(text).actualBoundingBoxRight });
      texts.push({ text, isWhole: right.x <= canvas.width });
    };
    dispatchEvent(new Event('themechange'));
    await new Promise(requestAnimationFrame);
    delete context.fillText;
    dispatchEvent(new Event('themechange'));
    return texts;
  });
}

async function savedCsv(page) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'CSV')]);
  return readFileSync(await download.path(), 'utf8')
    .trimEnd()
    .split(/\r?\n/);
}

describe.each(Object.entries(SCREENS))('on a %s', (name, screen) => {
  it('zooms from the whole record, with its highest flood, to an hour', async () => {
    const page = await openSeries(LEVEL, '', screen);
    await press(page, 'All');
    const [{ values }] = Object.values(await runCurl(await settled(page)));
    const all = valuesOf(reservoirSeries('inflow', 'water-level'), { start: 0, end: values.at(-1).timestamp });
    expect(values[0].timestamp).toBe(all[0][0]);
    expect(Math.max(...values.map(({ value }) => value))).toBe(all.reduce((max, [, value]) => Math.max(max, value), 0));
    expect((await drawnTexts(page)).map(({ text }) => text)).toEqual(
      expect.arrayContaining(['normal', 'high', 'flood']),
    );
    await expectSound(page, `${name}-whole-record`);
    await press(page, 'Hour');
    expect(await (await settled(page)).textContent()).toContain(' 5 points');
  });

  it('draws no time label past its edge', async () => {
    const page = await openSeries(LEVEL, '2024-09-29T10:00Z/2024-09-29T22:00Z', { ...screen, locale: 'en-US' });
    const texts = await drawnTexts(page);
    expect(texts.map(({ text }) => text)).toContain('Sep 29');
    expect(texts.filter(({ isWhole }) => !isWhole)).toEqual([]);
  });

  it('shows a projection at a typed and at a picked place, and a trend', async () => {
    const page = await openPage(browser, `${gateway.url}/#/climate`, screen);
    await page.getByRole('link', { name: 'synthetic ensemble mean' }).click();
    const picture = page.locator('.picture[aria-busy=false]');
    const drawn = async () => atob((await picture.locator('img').getAttribute('src')).split(',')[1]);
    expect(await drawn()).toContain('Uncertainty');
    await page.getByLabel('Longitude').fill('7,25');
    await page.keyboard.press('Tab');
    await picture.getByText('POINT(7.25%2051.15)').waitFor();
    await expectSound(page, `${name}-projection`);
    await page.locator('.map').click({ position: { x: 20, y: 60 } });
    expect(await picture.getByRole('alert').textContent()).toContain('outside');

    await page.goBack();
    await page.getByRole('link', { name: 'Ellerau observatory' }).click();
    await page.getByRole('heading', { name: 'Ellerau observatory' }).waitFor();
    expect(await drawn()).toContain('decade');
    await expectSound(page, `${name}-trend`);
  });
});

it('says how far the first read of a long span is', async () => {
  const page = await openSeries(LEVEL, '');
  const busy = { status: 503, headers: { 'Retry-After': '2' }, json: { done: 0.4 } };
  await page.route(/threshold=1000/, (route) => route.fulfill(busy), { times: 1 });
  await press(page, 'Year');
  await page.getByText('from the server: 40 %').waitFor();
  expect(await (await settled(page)).textContent()).toContain('GET 200');
  expect(await page.locator('.empty').textContent()).toBe('');
});

it("keeps to the operator's limit on timespans", async () => {
  const limited = await startGateway({
    sos: demoSettings(demo.url).sos.slice(0, 1),
    requestIntervalRestriction: 'P40D',
  });
  onTestFinished(() => limited.stop());
  const page = await openSeries(LEVEL, '2024-01-01/2024-12-01', SCREENS.desktop, limited);
  expect(await page.locator('.presets button').allTextContents()).toEqual(['Hour', 'Day', 'Week', 'Month']);
  expect(await (await settled(page)).textContent()).toContain('GET 200');
});

it('makes bars longer as the span grows', async () => {
  const page = await openSeries('Rainfall@Waterworks', '2023-01-01/2024-06-01');
  expect(await page.locator('.chart h2').textContent()).toBe('Rainfall (mm, sum per week)');
});

it.each([
  ['Water temperature', ['○ estimate', '◆ suspect']],
  ['Ammonium', ['▽ below the detection limit']],
])('marks the flagged values of %s', async (phenomenon, keys) => {
  const page = await openSeries(`${phenomenon}@Ellerau outlet`, '2025-02-01/2025-04-01');
  expect(await page.locator('.legend > :not(.readout)').allTextContents()).toEqual(keys);
  expect((await drawnTexts(page)).map(({ text }) => text)).toEqual(expect.arrayContaining(keys.map(([sign]) => sign)));
  expect((await savedCsv(page)).join()).toMatch(phenomenon === 'Ammonium' ? /,<0\.05/ : /,suspect,/);
});

it.each([
  ['en-US', /^\d+\.\d+ m³\/s$/, 'date (Europe/Berlin),Ellerau inflow: Discharge [m3/s]', '2025-02-27 00:00:00,1.737'],
  ['de-DE', /^\d+,\d+ m³\/s$/, 'date (Europe/Berlin);Zulauf Ellerau: Abfluss [m3/s]', '2025-02-27 00:00:00;1,737'],
])('writes numbers and CSV as %s does', async (locale, reading, header, first) => {
  const screen = { ...SCREENS.desktop, locale };
  const page = await openSeries('Discharge@Ellerau inflow', '2025-02-26T23:00Z/2025-02-27T01:00Z', screen);
  await page.locator('.u-over').hover();
  expect(await page.locator('.readout .reading').textContent()).toMatch(reading);
  expect((await savedCsv(page)).slice(0, 2)).toEqual([`\ufeff${header}`, first]);
});

it('saves every value of a span that is too long for one request', async () => {
  const page = await openSeries(LEVEL, '2023-01-01/2024-06-01');
  const span = { start: Date.UTC(2023, 0, 1), end: Date.UTC(2024, 5, 1) };
  const expected = valuesOf(reservoirSeries('inflow', 'water-level'), span).map(([, value]) => String(value ?? ''));
  expect((await savedCsv(page)).slice(1).map((line) => line.split(',')[1])).toEqual(expected);
});

it('links to the reference', async () => {
  const page = await openPage(browser, gateway.url, SCREENS.phone);
  await page.getByRole('link', { name: 'API reference' }).click();
  await page.getByText('/api/v1/latest').first().waitFor({ state: 'attached' });
});
