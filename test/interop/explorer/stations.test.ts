import { readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { valuesOf } from '../../../demo/data/dataset.ts';
import { generateDataset } from '../../../demo/data/generated.ts';
import { reservoirSeries } from '../../../demo/data/reservoir.ts';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { expectSound, HOSTILE, launchBrowser, openPage, runCurl, SCREENS, settled } from '../../support/browser.ts';
import { startGateway } from '../../support/gateway.ts';
import { startServer } from '../../support/server.ts';

const DAY = 86_400_000;
const TWO_DAYS = { start: Date.UTC(2024, 2, 1), end: Date.UTC(2024, 2, 3) };
const urn = (name) => `urn:weir:demo:${name}`;
let browser, demo, gateway;

beforeAll(async () => {
  [browser, demo] = await Promise.all([launchBrowser(), startDemo()]);
  gateway = await startGateway({
    sos: demoSettings(demo.url).sos.slice(0, 2),
    explorer: { title: HOSTILE },
    labels: { [urn('station:erlensteg')]: HOSTILE, [urn('phenomenon:water-level')]: `Level ${HOSTILE}` },
    timeseries: [
      {
        match: { phenomenon: urn('phenomenon:water-level') },
        referenceValues: [{ label: `Alert ${HOSTILE}`, value: 60 }],
        statusIntervals: [{ name: `Usual ${HOSTILE}`, lower: 0, color: '#22aa55' }],
      },
      { match: { phenomenon: urn('phenomenon:rainfall') }, renderingHints: { chartType: 'bar' } },
    ],
  });
});
afterAll(() => Promise.all([browser.close(), demo.stop(), gateway.stop()]));

async function openChart(label, { start, end }, screen = SCREENS.desktop) {
  const { id } = (await gateway.json('/api/v1/stations')).find(({ properties }) => properties.label === label);
  const timespan = [start, end].map((time) => new Date(time).toISOString()).join('/');
  const page = await openPage(browser, `${gateway.url}/#/stations/${id}?timespan=${timespan}`, screen);
  await page.locator('.tile').first().click();
  await settled(page);
  return page;
}

/** In days from the start of TWO_DAYS. */
async function expectSpan(page, start, end) {
  const line = await (await settled(page)).locator('code').textContent();
  const days = /timespan=([^&]+)/
    .exec(line)[1]
    .split('/')
    .map((time) => (Date.parse(time) - TWO_DAYS.start) / DAY);
  expect(days).toEqual([expect.closeTo(start, 1), expect.closeTo(end, 1)]);
}

async function pointsOnChart(page) {
  await page.locator('.u-over').scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator('.u-over').boundingBox();
  return (share) => ({ x: x + share * width, y: y + height / 2 });
}

/** The share of the chart's pixel columns that hold the line's colour. */
async function inkedShare(page) {
  const { width, data } = PNG.sync.read(await page.locator('.u-over').screenshot());
  const columns = new Set();
  for (let at = 0; at < data.length; at += 4) if (data[at] < 90 && data[at + 2] > 140) columns.add((at / 4) % width);
  return columns.size / width;
}

describe.each(Object.entries(SCREENS))('on a %s', (name, screen) => {
  it('finds stations whatever their accents, and by phenomenon', async () => {
    const page = await openPage(browser, gateway.url, screen);
    expect(await runCurl(page.locator('.request .receipt'))).toHaveLength(13);
    expect(await page.title()).toBe(HOSTILE);
    await expectSound(page, `${name}-stations`);
    await page.getByRole('searchbox').fill('BRIDGE muehlen');
    expect(await page.locator('.list .station-name').allTextContents()).toEqual(['Mühlenbach bridge']);
    expect(await page.locator('.pin').count()).toBe(1);
    await page.getByRole('searchbox').fill('');
    await page.getByLabel('Phenomenon').selectOption({ label: 'Reservoir level' });
    await page.getByText('1 station', { exact: true }).waitFor();
    expect(await page.locator('.list .station-name').allTextContents()).toEqual(['Ellerau dam']);
  });

  it('opens a station from the map, keeps hostile labels as text, and goes back', async () => {
    const page = await openPage(browser, gateway.url, screen);
    await page.locator('.map').getByTitle(`${HOSTILE}, Usual`).locator('.dot').click();
    await settled(page);
    expect(await page.locator('h1').textContent()).toBe(HOSTILE);
    await page.locator('.tile', { hasText: `Usual ${HOSTILE}` }).click();
    expect(await (await settled(page)).textContent()).toContain('expanded=true');
    expect(await page.locator('.legend').textContent()).toBe(`Alert ${HOSTILE}`);
    await expectSound(page, `${name}-hostile-station`);
    await page.goBack();
    await page.getByRole('link', { name: 'Upper Eller' }).waitFor();
  });
});

describe('the chart', () => {
  it("shows the series' values, their cost and a curl line that gives them", async () => {
    const page = await openChart('Ellerau inflow', TWO_DAYS);
    const series = reservoirSeries('inflow', 'discharge');
    const receipt = await settled(page);
    const body = await runCurl(receipt);
    expect(body.values.map(({ timestamp, value }) => [timestamp, value])).toEqual(valuesOf(series, TWO_DAYS));
    const size = (JSON.stringify(body).length / 1000).toFixed(1);
    expect(await receipt.locator('.cost').textContent()).toMatch(new RegExp(`^\\d+ ms · ${size} kB · 193 points`));
    expect(await inkedShare(page)).toBeGreaterThan(0.95);
    await page.locator('.u-over').hover();
    await page.getByText(`${series.value(TWO_DAYS.start + DAY)} m³/s 2 Mar 2024, 01:00`).waitFor();
  });

  it('pans and zooms with the mouse and the buttons, and keeps its place in the address', async () => {
    const page = await openChart('Ellerau inflow', TWO_DAYS);
    const at = await pointsOnChart(page);
    await page.mouse.move(at(0.75).x, at(0.75).y);
    await page.mouse.down();
    await page.mouse.move(at(0.25).x, at(0.25).y, { steps: 3 });
    await page.mouse.up();
    await expectSpan(page, 1, 3);
    await page.mouse.wheel(0, 400 * Math.LN2);
    await page.waitForURL(/timespan=2024-03-01/);
    await expectSpan(page, 0.5, 4.5);
    await page.getByLabel('Zoom in').last().click();
    await page.getByLabel('Later').click();
    await expectSpan(page, 2.5, 4.5);
    await page.reload();
    await expectSpan(page, 2.5, 4.5);
    await page.getByLabel('First day').fill('2024-03-11');
    await expectSpan(page, 10 - 1 / 24, 12 - 1 / 24);
  });

  it('pans with one finger and zooms with two', async () => {
    const page = await openChart('Ellerau inflow', TWO_DAYS, SCREENS.phone);
    const at = await pointsOnChart(page);
    const session = await page.context().newCDPSession(page);
    const touch = (type, shares) =>
      session.send('Input.dispatchTouchEvent', {
        type,
        touchPoints: shares.map((share, id) => ({ id, ...at(share) })),
      });
    async function gesture(first, ...moves) {
      await touch('touchStart', first);
      for (const shares of moves) await touch('touchMove', shares);
      await touch('touchEnd', []);
    }
    await gesture([0.25], [0.5], [0.75]);
    await expectSpan(page, -1, 1);
    await gesture([0.3, 0.7], [0.2, 0.8], [0.1, 0.9]);
    await expectSpan(page, -0.5, 0.5);
    await expectSound(page, 'phone-chart');
  });

  it('leaves an outage blank, and says when a period has no values', async () => {
    const page = await openChart('Rödersiefen ford', { start: Date.UTC(2024, 1, 5), end: Date.UTC(2024, 1, 25) });
    expect(await inkedShare(page)).toBeCloseTo(0.5, 1);
    for (const _ of [1, 2]) await page.locator('.chart').getByLabel('Zoom in').click();
    await page.getByText('No values in this period').waitFor();
  });

  it('sums bars by whole local days', async () => {
    const page = await openChart('Waterworks', { start: Date.UTC(2024, 2, 7, 20), end: Date.UTC(2024, 3, 5) });
    expect(await page.locator('.chart h2').textContent()).toBe('Rainfall (mm, sum per day)');
    const day = { start: Date.UTC(2024, 2, 6, 23), end: Date.UTC(2024, 2, 7, 23) - 1 };
    const sum = valuesOf(reservoirSeries('waterworks', 'rainfall'), day).reduce((all, [, value]) => all + value, 0);
    expect(sum).toBeGreaterThan(10);
    expect((await runCurl(await settled(page))).values[0]).toMatchObject({
      timestamp: day.start,
      value: expect.closeTo(sum),
    });
    expect(await inkedShare(page)).toBeGreaterThan(0.1);
    await expectSound(page, 'desktop-bars');
  });

  it('starts wider for a series with few values, and zooms out beyond a year', async () => {
    const page = await openPage(browser, gateway.url);
    await page.getByRole('link', { name: 'Ellerau observatory' }).click();
    expect((await runCurl(await settled(page))).values.length).toBeGreaterThan(5);
    await page.locator('.chart').getByLabel('Zoom out').click();
    expect(await (await settled(page)).textContent()).toContain('GET 200');
    await expectSound(page, 'desktop-sparse');
  });

  it('downloads what it shows', async () => {
    const page = await openChart('Ellerau inflow', TWO_DAYS);
    const saved = async (name) => {
      const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('button', { name }).click()]);
      return readFileSync(await download.path(), 'latin1');
    };
    expect((await saved('CSV')).trim().split('\n')).toHaveLength(1 + 193);
    expect(await saved('PNG')).toMatch(/^.PNG/);
    expect(await saved('PDF')).toMatch(/^%PDF/);
  });

  it('says when the gateway is out of reach, and recovers', async () => {
    const page = await openChart('Ellerau inflow', TWO_DAYS);
    await page.context().setOffline(true);
    await page.getByLabel('Later').click();
    expect(await page.getByRole('alert').textContent()).toContain('cannot be reached');
    await page.context().setOffline(false);
    await page.getByRole('button', { name: 'Try again' }).click();
    await expectSpan(page, 1, 3);
  });
});

it("shows the gateway's reason for a bad address", async () => {
  const page = await openPage(browser, `${gateway.url}/#/stations/${encodeURIComponent(HOSTILE)}`, SCREENS.phone);
  expect(await page.getByRole('alert').textContent()).toContain('<img id=injected');
  await expectSound(page, 'phone-unknown');
});

it('follows the system into the dark, until the visitor chooses', async () => {
  const page = await openPage(browser, gateway.url, SCREENS.phone);
  const background = () => page.locator('body').evaluate((body) => getComputedStyle(body).backgroundColor);
  expect(await background()).toBe('rgb(13, 21, 28)');
  await page.getByLabel('Switch between light and dark').click();
  await page.reload();
  expect(await background()).toBe('rgb(243, 246, 249)');
});

it('asks a closed gateway for its key, and draws a large network over a base layer', async () => {
  const tile = PNG.sync.write(new PNG({ width: 1, height: 1 }));
  const tiles = await startServer((_, response) => response.writeHead(200, { 'Content-Type': 'image/png' }).end(tile));
  const dataset = generateDataset({ stations: 300, series: 300, values: 10 });
  for (const index of [0, 1]) {
    Object.assign(dataset.series[index].station, { label: `Twin ${index}`, latitude: 50, longitude: 9 });
  }
  const large = await startDemo({ dataset });
  const closed = await startGateway({
    sos: [{ id: 'large', url: `${large.url}/sos` }],
    apiKeys: ['right-key'],
    protect: 'all',
    explorer: { baseLayer: { url: `${tiles.url}/{z}/{x}/{y}.png`, attribution: HOSTILE } },
  });
  onTestFinished(() => Promise.all([tiles.stop(), large.stop(), closed.stop()]));

  const page = await openPage(browser, closed.url, SCREENS.desktop, [tiles.url]);
  await page.locator('dialog input').fill('wrong-key');
  await page.keyboard.press('Enter');
  await page.getByText('did not accept that key').waitFor();
  await expectSound(page, 'desktop-key');
  await page.locator('dialog input').fill('right-key');
  await page.keyboard.press('Enter');
  expect(await runCurl(page.locator('.request .receipt'), { WEIR_API_KEY: 'right-key' })).toHaveLength(300);
  expect(await page.content()).not.toContain('right-key');

  await page.getByText('Live', { exact: true }).waitFor();
  await page.locator('.leaflet-tile-loaded').first().waitFor();
  expect(tiles.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  expect(await page.locator('.credit').textContent()).toBe(HOSTILE);
  expect(await page.locator('.list a').count()).toBe(200);
  const counts = await page.$$eval('.pin', (pins) =>
    pins.map((pin) => Number(pin.querySelector('.crowd')?.textContent ?? 1)),
  );
  expect(counts.reduce((sum, count) => sum + count)).toBe(300);
  expect(counts.length).toBeLessThan(150);
  await expectSound(page, 'desktop-large');

  const scale = await page.locator('.leaflet-control-scale-line').textContent();
  await page.locator('.crowd').first().click();
  await page.locator('.leaflet-control-scale-line').filter({ hasNotText: scale }).waitFor();

  await page.getByRole('searchbox').fill('twin');
  await page.locator('.map').getByTitle('2 stations').click();
  await page.locator('.map').getByRole('link', { name: 'Twin 1' }).click();
  await page.getByRole('heading', { name: 'Twin 1' }).waitFor();

  await page.getByLabel('Forget the API key').click();
  await page.getByRole('button', { name: 'Cancel' }).click();
  expect(await page.locator('.request .receipt').textContent()).toContain('GET 401');
});
