import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { liveDataset } from '../../../demo/data/live.ts';
import { startDemo } from '../../../demo/server.ts';
import { DAY, HOUR, MINUTE } from '../../../src/model/durations.ts';
import { expectSound, launchBrowser, openPage, runCurl, SCREENS, settled } from '../../support/browser.ts';
import { startGateway } from '../../support/gateway.ts';

const SOON = { timeout: 30_000 };
const STEP = 10 * MINUTE;
const statusIntervals = [
  { name: 'normal', upper: 150, color: '#009e73' },
  { name: 'flood', lower: 150, color: '#cc3300' },
];
let browser, demo, gateway, gauges, last;

// Thirty gauges on a grid, whose loggers deliver only when a test says so. The second has been silent for two days.
beforeAll(async () => {
  last = Math.floor(Date.now() / STEP) * STEP - HOUR;
  const dataset = liveDataset({ series: 30, step: STEP, history: 3 * DAY });
  gauges = dataset.series;
  for (const [index, gauge] of gauges.entries()) {
    const position = { longitude: 7 + (index % 3) / 5, latitude: 51 + Math.floor(index / 3) / 20 };
    Object.assign(gauge.station, { ...position, label: `Gauge ${index}` });
    gauge.holdBack({ start: index === 1 ? last - 2 * DAY : last + 1 });
    gauge.correct(last, 60.5);
  }
  [browser, demo] = await Promise.all([launchBrowser(), startDemo({ dataset })]);
  gateway = await startGateway({
    sos: [{ id: 'live', url: `${demo.url}/sos` }],
    cache: { recentSeconds: 1, patienceSeconds: 20 },
    timeseries: [{ match: {}, statusIntervals }],
  });
});
afterAll(() => Promise.all([browser.close(), demo.stop(), gateway.stop()]));

/** The first gauge's logger delivers its next value. */
function measure(value) {
  last += STEP;
  gauges[0].correct(last, value);
  gauges[0].holdBack({ start: last + 1 });
}

const row = (page, index) => page.locator('.list a', { has: page.getByText(`Gauge ${index}`, { exact: true }) });
const textOf = (locator) => expect.poll(() => locator.textContent(), SOON);

describe.each(Object.entries(SCREENS))('on a %s', (name, screen) => {
  it('shows a flood as it arrives, in the list, on the map and in the chart', async () => {
    measure(61.5);
    const page = await openPage(browser, gateway.url, screen);
    await textOf(row(page, 0)).toMatch(/61\.5 m.*normal\d+ min\.? ago/);
    expect(await row(page, 1).locator('.old .age').textContent()).toBe('old · 2 days ago');
    await row(page, 0).focus();
    const line = row(page, 0).locator('.sparkline path');
    await line.waitFor();

    const requests = [];
    page.on('request', (request) => request.url().includes('/latest') && requests.push(request.url()));
    measure(180.5);
    await textOf(row(page, 0)).toMatch(/180\.5 m.*flood/);
    // The line ends near its top.
    expect(await line.getAttribute('d')).toMatch(/ [0-3]\.\d$/);
    expect(await page.locator('.map').getByTitle('flood').count()).toBe(1);
    expect(await page.locator('.summary').getByRole('status').textContent()).toBe('Gauge 0: flood');
    expect(await row(page, 0).evaluate((link) => link === document.activeElement)).toBe(true);
    expect(requests).toEqual([]);
    await expectSound(page, `${name}-flood`);

    await page.getByRole('button', { name: '1 flood' }).click();
    expect(await page.locator('.list .station-name').allTextContents()).toEqual(['Gauge 0']);
    expect(await page.locator('.pin .dot').textContent()).toBe('f');
    await row(page, 0).press('Enter');
    await textOf(page.locator('h1:focus')).toBe('Gauge 0');
    await settled(page);
    measure(201.5);
    await textOf(page.locator('.tile')).toMatch(/201\.5 m.*flood/);
    await textOf(page.locator('.chart .receipt')).toContain(new Date(last).toISOString().replace('.000', ''));
    expect((await runCurl(await settled(page))).values.at(-1)).toEqual({ timestamp: last, value: 201.5 });
    await expectSound(page, `${name}-flood-chart`);

    await page.getByRole('link', { name: 'All stations' }).press('Enter');
    await textOf(page.locator('.list a:focus')).toContain('Gauge 0');
  });

  it('lists the nearest first, and keeps the position to itself', async () => {
    const geolocation = { longitude: 7.2, latitude: 51.21 };
    const page = await openPage(browser, gateway.url, { ...screen, geolocation, permissions: ['geolocation'] });
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.getByRole('button', { name: 'Near me' }).click();
    await textOf(page.locator('.list a').first()).toMatch(/^Gauge 131\.1 km/);
    await page.getByTitle('You are here').waitFor();
    await page.getByText('Live', { exact: true }).waitFor();
    expect(requests.join()).not.toContain('51.2');
    await expectSound(page, `${name}-near`);
  });
});

it('says so when the position is refused', async () => {
  const page = await openPage(browser, gateway.url, { ...SCREENS.desktop, permissions: [] });
  await page.getByRole('button', { name: 'Near me' }).click();
  expect(await page.getByRole('alert').textContent()).toContain('where you are');
});

it('asks for the sparklines in view alone, together, and once', async () => {
  const page = await openPage(browser, `${gateway.url}/#/processes`, SCREENS.phone);
  const asked = [];
  page.on('request', (request) => {
    const ids = new URL(request.url()).searchParams.get('timeseries');
    if (ids) asked.push(ids.split(','));
  });
  await page.getByRole('link', { name: 'Stations' }).click();
  await row(page, 0).locator('.sparkline path').waitFor();
  expect(asked).toHaveLength(1);
  expect(asked[0].length).toBeLessThan(6);
  await row(page, 29).scrollIntoViewIfNeeded();
  await row(page, 29).locator('.sparkline path').waitFor();
  expect(asked.flat().length).toBeLessThan(20);
  expect(new Set(asked.flat()).size).toBe(asked.flat().length);
});

it('asks over HTTP while sockets fail, and goes back to one', async () => {
  const page = await openPage(browser, `${gateway.url}/health`);
  let isBlocked = true;
  await page.routeWebSocket(/latest/, (socket) => (isBlocked ? socket.close() : socket.connectToServer()));
  await page.goto(gateway.url);
  await textOf(row(page, 2)).toContain('60.5 m');
  expect(await page.locator('.connection').textContent()).toBe('Reconnecting…');
  await page.context().setOffline(true);
  await textOf(page.locator('.connection')).toBe('Offline');
  isBlocked = false;
  await page.context().setOffline(false);
  await textOf(page.locator('.connection')).toBe('Live');
});

it('follows only the listed stations of a large network', async () => {
  const more = Array.from({ length: 2000 }, (_, index) => ({
    properties: { id: `sta_${index}`, label: `Other ${index}` },
  }));
  const json = [...(await gateway.json('/api/v1/stations')), ...more];
  const page = await openPage(browser, `${gateway.url}/health`);
  await page.route('**/api/v1/stations', (route) => route.fulfill({ json }));
  const followed = async () =>
    new URL((await page.waitForEvent('websocket')).url()).searchParams.get('station').split(',');
  const [first] = await Promise.all([followed(), page.goto(gateway.url)]);
  expect(first).toHaveLength(200);
  await textOf(row(page, 29)).toContain('60.5 m');
  const [second] = await Promise.all([followed(), page.getByRole('searchbox').fill('other 1999')]);
  expect(second).toEqual(['sta_1999']);
});
