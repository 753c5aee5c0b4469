import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { valuesOf } from '../../../demo/data/dataset.ts';
import { reservoirSeries } from '../../../demo/data/reservoir.ts';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { expectSound, HOSTILE, launchBrowser, openPage, runCurl, SCREENS } from '../../support/browser.ts';
import { startGateway } from '../../support/gateway.ts';
import { startRealUpstreams } from '../../support/real-upstreams.ts';

const upstreams = await startRealUpstreams();
const KEY = 'explorer-key';
let browser, demo, gateway;

async function withHostileTitles(request, answer) {
  const response = await answer();
  if (new URL(request.url).pathname !== '/wps') return response;
  const escaped = HOSTILE.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const text = (await response.text()).replace(/>(Echo|Any text|The text|green)</g, () => `>${escaped}<`);
  return new Response(text, { status: response.status, headers: { 'Content-Type': 'text/xml' } });
}

beforeAll(async () => {
  [browser, demo] = await Promise.all([launchBrowser(), startDemo({ intercept: withHostileTitles })]);
  const { sos, wps } = demoSettings(demo.url);
  const pywps = { id: 'pywps', url: `${upstreams}/wps` };
  gateway = await startGateway({
    sos: sos.slice(0, 2),
    wps: [...wps, pywps, { id: 'gone', url: `${demo.url}/gone` }],
    apiKeys: [KEY],
  });
});
afterAll(() => Promise.all([browser.close(), demo.stop(), gateway.stop()]));

const openProcess = (path, screen = SCREENS.desktop) => openPage(browser, `${gateway.url}/#/processes/${path}`, screen);
const input = (page, name) => page.locator('form').getByLabel(name, { exact: true });
const output = (page, title) => page.locator('.output', { hasText: title }).locator('> :not(.label)');

/** The first run in a tab is asked for the key. */
async function run(page) {
  await page.getByRole('button', { name: 'Run' }).click();
  await page.locator('dialog input').fill(KEY);
  await page.keyboard.press('Enter');
}

describe.each(Object.entries(SCREENS))('on a %s', (name, screen) => {
  it('makes a form from a description, and keeps hostile text as text, in the curl line too', async () => {
    const page = await openProcess('', screen);
    await page.getByRole('link', { name: HOSTILE }).click();
    await input(page, HOSTILE).fill(HOSTILE);
    await input(page, 'count').fill('9007199254740993');
    await input(page, 'flag').selectOption('true');
    await input(page, 'Up to three tags').fill('one');
    for (const _ of [2, 3]) await page.getByRole('button', { name: 'Add another' }).click();
    expect(await page.getByRole('button', { name: 'Add another' }).count()).toBe(0);
    await input(page, 'Up to three tags 3').fill('three');
    expect(await input(page, 'colour').locator('option').allTextContents()).toEqual([
      'Default (red)',
      'red',
      HOSTILE,
      'blue',
    ]);
    await run(page);

    const received = JSON.parse(await output(page, 'All inputs as JSON').textContent());
    expect(received).toEqual({
      text: [HOSTILE],
      count: ['9007199254740993'],
      flag: ['true'],
      colour: ['red'],
      tag: ['one', 'three'],
    });
    await expectSound(page, `${name}-hostile-process`);

    const { jobID } = await runCurl(page.locator('.outcome > .receipt'), { WEIR_API_KEY: KEY });
    await page.goto(`${gateway.url}/#/processes/1/echo?job=${jobID}`);
    await page.reload();
    expect(JSON.parse(await output(page, 'All inputs as JSON').textContent())).toEqual(received);
  });

  it('runs a process on the series of the last chart, and shows its table', async () => {
    const span = { start: Date.UTC(2024, 2, 1, 0, 5), end: Date.UTC(2024, 2, 3, 12, 5) };
    const [{ id }] = await gateway
      .json('/api/v1/search?q=Waterworks')
      .then((all) => all.filter(({ type }) => type === 'station'));
    const page = await openPage(
      browser,
      `${gateway.url}/#/stations/${id}?timespan=2024-03-01T00:05Z/2024-03-03T12:05Z`,
      screen,
    );
    await page.locator('.chart .receipt').waitFor();
    await page.getByRole('link', { name: 'Processes', exact: true }).click();
    await page.getByRole('searchbox').fill('daily summary');
    await page.locator('a[href="#/processes/1/series-summary"]').click();
    await page.getByRole('button', { name: 'Use the series of the last chart' }).click();
    await run(page);
    await page.locator('table').waitFor();
    expect(await page.locator('td:first-child').allTextContents()).toEqual(['2024-03-01', '2024-03-02', '2024-03-03']);
    const values = valuesOf(reservoirSeries('waterworks', 'rainfall'), span).filter(([, value]) => value !== null);
    expect(await output(page, 'Number of values').textContent()).toBe(String(values.length));
    await expectSound(page, `${name}-table`);

    await page.goto(`${gateway.url}/#/processes/local/series-statistics`);
    await page.getByRole('button', { name: 'URL' }).click();
    await page.getByRole('button', { name: 'Use the series of the last chart' }).click();
    await page.getByRole('button', { name: 'Run' }).click();
    await page.locator('.output').getByText(String(values.length)).first().waitFor();
    await expectSound(page, `${name}-statistics`);
  });
});

it('lists the other services while one is down', async () => {
  const page = await openProcess('');
  await page.locator('a[href="#/processes/pywps/centroid"]').waitFor();
  expect(await page.locator('.list').getByRole('alert').textContent()).toContain('gone');
  await expectSound(page, 'desktop-processes');
});

it("shows a job's progress, and cancels it", async () => {
  const page = await openProcess('1/sleep');
  await input(page, 'seconds').fill('30');
  await run(page);
  await page
    .locator('.job')
    .getByText(/^[1-9]0 %/)
    .waitFor();
  expect(await page.locator('progress').evaluate(({ value }) => value)).toBeGreaterThan(0);
  await expectSound(page, 'desktop-progress');
  const [, jobId] = page.url().split('job=');
  await page.locator('.job').getByRole('button', { name: 'Cancel' }).click();
  await page.getByText('Cancelled').waitFor();
  expect((await gateway.request(`/ogc/1/jobs/${jobId}`)).status).toBe(404);
});

it('says why a job failed', async () => {
  const page = await openProcess('1/fail', SCREENS.phone);
  await input(page, 'message').fill(HOSTILE);
  await run(page);
  expect(await page.locator('.outcome').getByRole('alert').textContent()).toContain(HOSTILE);
  await expectSound(page, 'phone-failed');
});

it('says why a run was refused', async () => {
  const page = await openProcess('1/centroid');
  await page.getByRole('button', { name: 'URL' }).click();
  await input(page, 'Geometry: URL').fill('ftp://127.0.0.1/a.json');
  await run(page);
  expect(await page.locator('.outcome').getByRole('alert').textContent()).toMatch(/geometry.*http or https/);
});

it('takes a box', async () => {
  const page = await openProcess('1/bbox');
  for (const [side, value] of Object.entries({ West: '7', South: '51', East: '8.5', North: '52' })) {
    await input(page, side).fill(value);
  }
  await run(page);
  expect(await output(page, 'Grown box').locator('b').textContent()).toBe('6, 50, 9.5, 53');
  await expectSound(page, 'desktop-box');
});

it.each([
  ['en-GB', '1,500', '5.5, 49.5, 9.5, 53.5'],
  ['de-DE', '1.500', '5,5; 49,5; 9,5; 53,5'],
])('reads a typed comma as a decimal mark in %s, and refuses %s', async (locale, unclear, grown) => {
  const page = await openProcess('1/bbox', { ...SCREENS.desktop, locale });
  for (const [side, value] of Object.entries({ West: '6,5', South: '50.5', East: unclear, North: '52,5' })) {
    await input(page, side).pressSequentially(value);
  }
  expect(await input(page, 'East').evaluate((field) => field.validationMessage)).toContain('Write either 1500 or');
  await input(page, 'East').fill('8,5');
  await run(page);
  expect(await output(page, 'Grown box').locator('b').textContent()).toBe(grown);
});

it('takes a file, and saves a binary output', async () => {
  const page = await openProcess('1/digest');
  const buffer = Buffer.from('Stauhöhe;1\nAbfluss;2');
  await page.getByRole('button', { name: 'File', exact: true }).click();
  await input(page, 'Data: file').setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer });
  await page.locator('input[type=file]:valid').waitFor();
  await run(page);
  const saving = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download' }).click();
  expect(readFileSync(await (await saving).path())).toEqual(createHash('sha256').update(buffer).digest());
  await expectSound(page, 'desktop-file');
});

it('shows the start of a large output, and saves all of it', async () => {
  const page = await openProcess('1/digest');
  const body = `name;note\n${`<img id=injected>;"a;b"\n`.repeat(250_000)}`;
  await page.route('**/results/sha256', (route) => route.fulfill({ contentType: 'text/csv', body }));
  await input(page, 'Data').fill('x');
  await run(page);
  await page.getByText('text/csv · over 4.0 MB').waitFor();
  expect(await page.locator('tr').count()).toBe(1 + 200);
  expect(await page.locator('tr:last-child td').allTextContents()).toEqual(['<img id=injected>', 'a;b']);
  const saving = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download' }).click();
  expect(readFileSync(await (await saving).path()).length).toBe(body.length);
});

it("shows PyWPS's picture", async () => {
  const page = await openProcess('pywps/centroid');
  await page.locator('textarea').fill('{"type":"Point","coordinates":[1,2]}');
  await run(page);
  const picture = page.locator('img.preview');
  expect(await picture.evaluate((image) => image.decode().then(() => image.naturalWidth))).toBeGreaterThan(0);
  await expectSound(page, 'desktop-picture');
});
